// The one structure that every model writes and every export, edit and solver reads.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "engine/core/vec.h"

namespace sapwood {

// Unique within a plant and never reused. Nodes and organs share one series; shoots have their own.
using PartId = uint32_t;
using ShootId = uint32_t;

// The row of nothing: the parent of a base node, or the answer to a search for a part that is gone.
inline constexpr int32_t kNoRow = -1;

// The values are stored and match sapwood.v1.PartKind.
enum class PartKind : uint8_t {
  kStem = 1,
  kPetiole = 2,
  kPeduncle = 3,
  kVein = 4,
  kRoot = 5,
  kLeaf = 6,
  kFlower = 7,
  kFruit = 8,
};

// "stem", "petiole" and so on.
std::string_view PartKindName(PartKind kind);

// Segments, parents before children and in order of id. A segment runs along the +z of its frame.
struct Nodes {
  std::vector<PartId> id;
  std::vector<int32_t> parent;  // Row, or kNoRow.
  std::vector<ShootId> shoot;
  std::vector<PartKind> kind;
  // 1 if this segment carries on its parent's tube (true of one child at most), 0 if it branches
  // off.
  std::vector<uint8_t> continues;
  std::vector<uint8_t> style;    // Index into Species.stem_styles.
  std::vector<float> birth_day;  // The plant's age when the segment appeared.

  // The rest shape, which growth changes.
  std::vector<float> attach;   // Where it starts on its parent: 0 at the base, 1 at the tip.
  std::vector<Quat> rotation;  // From the parent's frame; from the world's for a base node.
  std::vector<float> length;   // Metres.
  std::vector<float> radius;   // Metres, at the base.

  // The current state, in world space.
  std::vector<Vec3> base;
  std::vector<Quat> orientation;
  std::vector<float> water;   // 1 when full.
  std::vector<float> stress;  // Of a climber in motion; it breaks at 1.

  size_t size() const { return id.size(); }
  Vec3 direction(size_t row) const { return orientation[row] * UnitZ(); }
  Vec3 tip(size_t row) const { return base[row] + direction(row) * length[row]; }

  // Calls `visit(name, column)` for each column. The names are those in the store.
  template <typename Self, typename Visit>
  static void Columns(Self& self, Visit&& visit) {
    visit("id", self.id);
    visit("parent", self.parent);
    visit("shoot", self.shoot);
    visit("kind", self.kind);
    visit("continues", self.continues);
    visit("style", self.style);
    visit("birth_day", self.birth_day);
    visit("attach", self.attach);
    visit("rotation", self.rotation);
    visit("length", self.length);
    visit("radius", self.radius);
    visit("base", self.base);
    visit("orientation", self.orientation);
    visit("water", self.water);
    visit("stress", self.stress);
  }
};

// Leaves (leaflets singly), flowers and fruit, in order of id. Each is an instance of a prototype
// of unit length, with its base at the origin, its axis along +x and its upper face towards +z.
struct Organs {
  std::vector<PartId> id;
  std::vector<int32_t> node;  // Row of the segment that bears it.
  std::vector<PartKind> kind;
  std::vector<uint8_t> prototype;  // Index into Species.organs.
  std::vector<uint8_t> variant;    // Any value; meshing takes it modulo the number of variants.
  std::vector<float> birth_day;

  std::vector<float> attach;   // Along the node: 0 at its base, 1 at its tip.
  std::vector<Quat> rotation;  // From the node's frame.
  std::vector<float> scale;    // Current length in metres.
  // Leaf: 0 just out, 1 mature, 2 about to fall. Flower: 0 closed, 1 open. Fruit: 0 green, 1 ripe.
  std::vector<float> maturity;

  // The current state, in world space.
  std::vector<Vec3> position;
  std::vector<Quat> orientation;
  std::vector<float> water;  // 1 when full.
  std::vector<float> wilt;   // 0 turgid, about 0.5 limp, 1 dead.
  std::vector<float> arch;   // How far the midrib has bent towards its underside, in radians.

  size_t size() const { return id.size(); }
  Vec3 tip(size_t row) const { return position[row] + orientation[row] * UnitX() * scale[row]; }

  template <typename Self, typename Visit>
  static void Columns(Self& self, Visit&& visit) {
    visit("id", self.id);
    visit("node", self.node);
    visit("kind", self.kind);
    visit("prototype", self.prototype);
    visit("variant", self.variant);
    visit("birth_day", self.birth_day);
    visit("attach", self.attach);
    visit("rotation", self.rotation);
    visit("scale", self.scale);
    visit("maturity", self.maturity);
    visit("position", self.position);
    visit("orientation", self.orientation);
    visit("water", self.water);
    visit("wilt", self.wilt);
    visit("arch", self.arch);
  }
};

// Axes of the plant, parents before children and in order of id. A shoot lasts while it has a node.
struct Shoots {
  std::vector<ShootId> id;
  std::vector<uint8_t> order;  // 0 for a main axis, 1 for its branches, and so on.
  std::vector<uint8_t> type;   // The grower's own index; see Grower::ShootTypeName.

  size_t size() const { return id.size(); }

  template <typename Self, typename Visit>
  static void Columns(Self& self, Visit&& visit) {
    visit("id", self.id);
    visit("order", self.order);
    visit("type", self.type);
  }
};

struct NewNode {
  int32_t parent = kNoRow;
  ShootId shoot = 0;
  PartKind kind = PartKind::kStem;
  bool continues = false;
  uint8_t style = 0;
  float birth_day = 0;
  float attach = 1;
  Quat rotation;
  float length = 0;
  float radius = 0;
};

struct NewOrgan {
  int32_t node = 0;
  PartKind kind = PartKind::kLeaf;
  uint8_t prototype = 0;
  uint8_t variant = 0;
  float birth_day = 0;
  float attach = 1;
  Quat rotation;
  float scale = 0;
  float maturity = 0;
};

// Rows shift when parts are removed; ids do not.
struct PlantGraph {
  Vec3 origin;  // Where base nodes start, in world space.
  Nodes nodes;
  Organs organs;
  Shoots shoots;
  PartId next_part_id = 0;
  ShootId next_shoot_id = 0;

  // Each returns the new row, posed from its parent's current pose.
  int32_t AddNode(const NewNode& node);
  int32_t AddOrgan(const NewOrgan& organ);
  ShootId AddShoot(int order, int type);

  // Each returns the row of an id, or kNoRow.
  int32_t FindNode(PartId id) const;
  int32_t FindOrgan(PartId id) const;
  int32_t FindShoot(ShootId id) const;

  // Removes the given rows, all that they bear, and shoots left without a node.
  void Remove(std::span<const int32_t> node_rows, std::span<const int32_t> organ_rows);

  // Sets the current pose to the rest shape.
  void PoseAtRest();
  // Carries each organ to where its node is.
  void PoseOrgans();

  // What the node budget counts.
  size_t part_count() const { return nodes.size() + organs.size(); }
};

}  // namespace sapwood
