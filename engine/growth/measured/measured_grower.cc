#include "engine/growth/measured/measured_grower.h"

#include <algorithm>

#include "sapwood/v1/species.pb.h"

namespace sapwood::measured {
namespace {

class StillGrower : public Grower {
 public:
  std::unique_ptr<Grower> Clone() const override { return CreateGrower(); }
  void Save(storage::v1::PlantBlob& /*blob*/) const override {}
  size_t ByteSize() const override { return sizeof(*this); }
  double NextEvent() const override { return kNever; }
  absl::Status Advance(double, PlantGraph&, const Surroundings&) override {
    return absl::OkStatus();
  }
  void Settle(double /*age*/, PlantGraph& /*graph*/) override {}
  void AfterCut(double, PlantGraph&, std::span<const PartId>) override {}
  bool IsDormant(double /*age*/) const override { return false; }
  std::string ShootTypeName(int /*type*/) const override { return "measured"; }

  std::vector<ShadeSource> CastShade(double /*age*/, const PlantGraph& graph) const override {
    constexpr float kAreaOfUnitLeaf = 0.4F;
    std::vector<ShadeSource> sources;
    for (size_t row = 0; row < graph.organs.size(); ++row) {
      if (graph.organs.kind[row] != PartKind::kLeaf) continue;
      const float length = graph.organs.scale[row];
      sources.push_back(
          {graph.organs.position[row], kAreaOfUnitLeaf * length * length / kLeafAreaPerNode});
    }
    return sources;
  }
};

class StillModel : public GrowthModel {
 public:
  absl::StatusOr<std::unique_ptr<Grower>> Sow(Random, bool, PlantGraph&,
                                              const Surroundings&) const override {
    return absl::InvalidArgumentError("a species of the measured model needs a plant file");
  }
  absl::StatusOr<std::unique_ptr<Grower>> Load(const storage::v1::PlantBlob&, double,
                                               const PlantGraph&) const override {
    return CreateGrower();
  }
  float LeafLength() const override { return 0.05F; }
};

// The index of the species' first organ of a kind, or their count if it has none.
int PrototypeOf(const v1::Species& species, PartKind kind) {
  const auto matches = [kind](const v1::OrganPrototype& organ) {
    return kind == (organ.has_flower()  ? PartKind::kFlower
                    : organ.has_fruit() ? PartKind::kFruit
                                        : PartKind::kLeaf);
  };
  return static_cast<int>(std::ranges::find_if(species.organs(), matches) -
                          species.organs().begin());
}

// For each segment, the child that carries on its tube: one of its own shoot, or else the thickest.
std::vector<int32_t> FindHeirs(const MeasuredPlant& plant) {
  std::vector<int32_t> heirs(plant.parts.size(), kNoRow);
  for (int32_t i = 0; i < std::ssize(heirs); ++i) {
    const int32_t parent = plant.parents[i];
    if (parent == kNoRow) continue;
    const MeasuredPart& part = plant.parts[i];
    const MeasuredPart& bearer = plant.parts[parent];
    const double gap = std::hypot(part.start[0] - bearer.end[0], part.start[1] - bearer.end[1],
                                  part.start[2] - bearer.end[2]);
    if (part.kind == bearer.kind && part.shoot == bearer.shoot && gap < bearer.radius / 2 &&
        (heirs[parent] == kNoRow || part.radius > plant.parts[heirs[parent]].radius))
      heirs[parent] = i;
  }
  return heirs;
}

}  // namespace

std::shared_ptr<const GrowthModel> CreateModel() { return std::make_shared<StillModel>(); }
std::unique_ptr<Grower> CreateGrower() { return std::make_unique<StillGrower>(); }

v1::Species MeasuredSpecies(v1::Species look) {
  look.mutable_measured_model();
  look.clear_trellis();
  for (const PartKind kind : {PartKind::kLeaf, PartKind::kFlower, PartKind::kFruit}) {
    if (PrototypeOf(look, kind) < look.organs_size()) continue;
    v1::OrganPrototype& organ = *look.add_organs();
    organ.set_name("plain_" + std::string(PartKindName(kind)));
    if (kind == PartKind::kLeaf) organ.mutable_blade();
    if (kind == PartKind::kFlower) organ.mutable_flower();
    if (kind == PartKind::kFruit) organ.mutable_fruit();
  }
  return look;
}

PlantGraph BuildGraph(const MeasuredPlant& plant, const v1::Species& species, Vec3 origin) {
  PlantGraph graph{.origin = origin};
  const Nodes& nodes = graph.nodes;
  const auto place = [&](const std::array<double, 3>& point) {
    const std::array<double, 3>& base = plant.parts[0].start;
    return origin + Vec3{static_cast<float>(point[0] - base[0]),
                         static_cast<float>(point[1] - base[1]),
                         static_cast<float>(point[2] - base[2])};
  };
  const std::vector<int32_t> heirs = FindHeirs(plant);
  std::vector<int32_t> rows(plant.parts.size());
  for (int32_t i = 0; i < std::ssize(rows); ++i) {
    const MeasuredPart& part = plant.parts[i];
    const int32_t parent = plant.parents[i] == kNoRow ? kNoRow : rows[plant.parents[i]];
    const bool continues = parent != kNoRow && heirs[plant.parents[i]] == i;
    float attach = 1;
    Vec3 start = origin;
    Quat frame;
    if (parent != kNoRow) {
      const float along = Dot(place(part.start) - nodes.base[parent], nodes.direction(parent));
      if (!continues) attach = Clamp(along / Max(nodes.length[parent], 1e-9F), 0, 1);
      start = Lerp(nodes.base[parent], nodes.tip(parent), attach);
      frame = nodes.orientation[parent];
    }
    const Vec3 span = place(part.end) - start;
    const Vec3 axis = Normalized(span, frame * UnitZ());
    graph.next_part_id = part.id;
    if (!part.is_segment()) {
      // The table does not say which way a blade faces.
      const Quat facing = FrameAlong(axis, -UnitZ()) * AxisAngle(UnitY(), -kPi / 2);
      graph.AddOrgan({.node = parent,
                      .kind = part.kind,
                      .prototype = static_cast<uint8_t>(PrototypeOf(species, part.kind)),
                      .variant = static_cast<uint8_t>(Random(part.id).key()),
                      .attach = attach,
                      .rotation = Normalized(Inverse(frame) * facing),
                      .scale = Length(span),
                      .maturity = 1});
      continue;
    }
    const bool starts_shoot =
        parent == kNoRow || (part.shoot ? part.shoot != plant.parts[plant.parents[i]].shoot
                                        : !continues && part.kind == PartKind::kStem);
    const ShootId shoot =
        !starts_shoot
            ? nodes.shoot[parent]
            : graph.AddShoot(parent == kNoRow ? 0 : graph.shoots.order[nodes.shoot[parent]] + 1, 0);
    rows[i] =
        graph.AddNode({.parent = parent,
                       .shoot = shoot,
                       .kind = part.kind,
                       .continues = continues,
                       .attach = attach,
                       .rotation = RotationBetween(UnitZ(), Normalized(Inverse(frame) * axis)),
                       .length = Length(span),
                       .radius = static_cast<float>(part.radius)});
  }
  return graph;
}

}  // namespace sapwood::measured
