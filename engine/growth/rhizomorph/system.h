// What the shoot and the root system of Li et al. (2023) have in common: a tree of segments through
// which signals pass to the base and vigour passes to the tips. The paper's four scales are a
// Segment, its axis, a System, and the plant, where Balance joins two systems.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/random.h"
#include "engine/core/vec.h"
#include "engine/plant/plant_graph.h"

namespace sapwood::rhizomorph {

// Parents come before children, and ids rise. Positions are from the plant's base. Field names are
// those in the store.
struct Segment {
  PartId id = 0;  // The next id is kept for its leaf or fine root.
  int32_t parent = kNoRow;
  ShootId axis = 0;
  Vec3 direction;
  Vec3 end;
  float length = 0;
  float diameter = 0;
  float birth_day = 0;
  float light = 1;     // Shoots only.
  uint16_t rank = 0;   // Along its axis.
  uint16_t depth = 0;  // Segments from the base.
  uint8_t continues = 0;
  uint8_t order = 0;
  uint8_t is_tip = 1;
  uint8_t buds = 0;      // That have not broken.
  uint8_t vertical = 0;  // Roots only: whether it heads down, rather than level.
  uint8_t stripped = 0;  // Whether its leaf or fine root was taken off.

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("id", &Segment::id);
    visit("parent", &Segment::parent);
    visit("axis", &Segment::axis);
    visit("direction", &Segment::direction);
    visit("end", &Segment::end);
    visit("length", &Segment::length);
    visit("diameter", &Segment::diameter);
    visit("birth_day", &Segment::birth_day);
    visit("light", &Segment::light);
    visit("rank", &Segment::rank);
    visit("depth", &Segment::depth);
    visit("continues", &Segment::continues);
    visit("order", &Segment::order);
    visit("is_tip", &Segment::is_tip);
    visit("buds", &Segment::buds);
    visit("vertical", &Segment::vertical);
    visit("stripped", &Segment::stripped);
  }
};

// What a tip asks for in one step.
struct Demand {
  int32_t row;
  float growth;  // G, in internodes.
  float signal;  // S in a shoot and R in a root: its claim on the common pool.
};

// What one system reports to the plant scale.
struct Totals {
  float flux = 0;         // S_F or R_F (equations 8 and 9).
  float maintenance = 0;  // M (equation 2).
};

// Equations 10, 11, 16 and 17: the growth potential of each system, from 0 to 1.
struct Potentials {
  float shoot, root;
};
Potentials Balance(Totals shoot, Totals root, double age_days);

// What the main axis gets at a fork, over a branch with the same claim. As printed, equation 13
// tends to 0 and starves the leader. Here its bonus fades to none.
inline float MainAxisBonus(float apical_control, float decay_a_year, double age_days) {
  return 1 + apical_control * expf(-decay_a_year * age_days / 365);
}

struct System {
  std::vector<Segment> segments;
  PartId next_id = 0;
  ShootId next_axis = 0;

  // Each returns the row of a new tip, of no length yet. `parent` may be kNoRow for a branch.
  int32_t Branch(int32_t parent, Vec3 direction, float diameter, float birth_day);
  int32_t Continue(int32_t parent, Vec3 direction, float diameter, float birth_day);
  void Lengthen(int32_t row, float metres);

  // Equation 3, passed to the base with decay: the signal A that holds back each segment's buds.
  // On the way, diameters follow the pipe model.
  std::vector<float> SignalAndThicken(float dominance, float decay);
  // Equation 2, with lengths in internodes and diameters in tips.
  float Maintenance(float internode, float tip_diameter) const;
  // Equations 13 to 15: the internodes that each tip may grow.
  std::vector<float> Allot(std::span<const Demand> demands, float bonus) const;

  // Removes the marked segments and all that they bear.
  void Remove(std::vector<uint8_t> gone);
  // Follows a cut made in a graph that Publish filled: each stump gets `buds` more.
  void FollowCut(const PlantGraph& graph, int buds);
  // Adds the segments to `graph` in order, each followed by whatever `after(index, row)` adds.
  template <typename After>
  void Publish(PartKind kind, int style, PlantGraph& graph, After after) const {
    std::vector<int32_t> rows(segments.size());
    for (size_t i = 0; i < segments.size(); ++i) {
      rows[i] =
          PublishOne(segments[i], segments[i].parent == kNoRow ? kNoRow : rows[segments[i].parent],
                     kind, style, graph);
      after(i, rows[i]);
    }
  }
  // Checks what was read from the store. Ids start at `first_id`.
  bool IsSound(uint32_t first_id) const;

 private:
  int32_t Add(Segment segment);
  int32_t PublishOne(const Segment& segment, int32_t parent_row, PartKind kind, int style,
                     PlantGraph& graph) const;
};

// The frame of a segment in the graph.
inline Quat FrameOf(const Segment& segment) { return RotationBetween(UnitZ(), segment.direction); }

// The direction of a bud, some half turns from the first. That advances by the golden angle.
Vec3 BudDirection(const Segment& segment, float half_turns, float radians);

inline Vec3 NormalVector(Random random) {
  return {random.For(0).Normal(), random.For(1).Normal(), random.For(2).Normal()};
}

}  // namespace sapwood::rhizomorph
