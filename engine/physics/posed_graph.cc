// From rods and water back to a graph that can be drawn.
#include "engine/core/executor.h"
#include "engine/environment/cone.h"
#include "engine/environment/solids.h"
#include "engine/organs/wilted.h"
#include "engine/physics/plant_rods.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {
namespace {

// Going limp takes a blade this far towards dead, and drying out nearly the rest of the way.
constexpr float kLimp = 0.55F;
constexpr float kDying = 0.85F;
// The share of its water that fruit loses once its stalk is dry.
constexpr float kFruitLoss = 0.6F;

float WiltOf(const Anatomy& anatomy, float fullness) {
  if (fullness == 0) return 1;
  const Tissue& blade = anatomy.tissues[0];
  const float lethal = anatomy.species.wilting().lethal_water();
  return kLimp * (1 - blade.Turgor(fullness)) +
         (kDying - kLimp) * Clamp(2 - fullness / Max(lethal, 1e-3F), 0, 1);
}

// For each segment, the mean fullness of the living leaves nearest to it: those that it bears, or
// else those of the first segment below it that bears any.
std::vector<float> LeafFullness(const Anatomy& anatomy, const Wetness& wetness) {
  std::vector<float> sums(anatomy.segments);
  std::vector<float> counts(anatomy.segments);
  for (size_t part = anatomy.parts.size(); part-- > 0;) {
    const int32_t parent = anatomy.parts[part].parent;
    const bool is_leaf = part >= anatomy.segments;
    if (parent == kNoRow || (is_leaf && wetness.fullness[part] == 0)) continue;
    sums[parent] += is_leaf ? wetness.fullness[part] : sums[part];
    counts[parent] += is_leaf ? 1 : counts[part];
  }
  for (size_t row = 0; row < anatomy.segments; ++row) {
    const int32_t parent = anatomy.parts[row].parent;
    sums[row] = counts[row] > 0 ? sums[row] / counts[row] : parent != kNoRow ? sums[parent] : 1;
  }
  return sums;
}

// Petals are as thin as blades, and go limp with them. Fruit gives up its water only as its stalk
// gets far drier than that.
void WetBlooms(const Anatomy& anatomy, const Wetness& wetness, Organs& organs) {
  std::vector<float> leaves;
  for (size_t row = 0; row < organs.size(); ++row) {
    const int32_t stalk = organs.node[row];
    if (organs.kind[row] == PartKind::kFlower) {
      if (leaves.empty()) leaves = LeafFullness(anatomy, wetness);
      organs.water[row] = Min(wetness.water[stalk], leaves[stalk]);
      organs.wilt[row] = WiltOf(anatomy, Min(wetness.fullness[stalk], leaves[stalk]));
    } else if (organs.kind[row] == PartKind::kFruit) {
      const float lack = 1 - wetness.fullness[stalk];
      organs.wilt[row] = lack * lack * lack;
      organs.water[row] = 1 - kFruitLoss * organs.wilt[row];
    }
  }
}

// A limp flower nods on its own stalk. An ear or a spray has a stiffer axis.
void HangFlower(const Anatomy& anatomy, size_t row, Organs& organs) {
  const bool is_single = !anatomy.species.organs(organs.prototype[row]).has_cluster();
  const float share = (is_single ? 0.85F : 0.15F) * Min(organs.wilt[row] / kLimp, 1);
  Quat& orientation = organs.orientation[row];
  const Vec3 axis = orientation * UnitX();
  const Vec3 hinge = Normalized(Cross(axis, -UnitZ()), orientation * UnitY());
  orientation = Normalized(AxisAngle(hinge, share * AngleBetween(axis, -UnitZ())) * orientation);
}

// A blade lies along the chord of its midrib, and arches over it.
void HangLeaf(const RodPose& inner, const RodPose& outer, size_t row, Organs& organs) {
  const Quat frame = Narrow(inner.orientation);
  const Vec3 chord = Normalized(Narrow(Vector3(outer.tip - inner.base)), frame * UnitZ());
  organs.orientation[row] = SwingTo(frame, chord) * Inverse(RodInOrgan());
  const Vec3 onward = Inverse(frame) * Narrow(outer.orientation) * UnitZ();
  organs.arch[row] = 2 * atan2f(onward.x, onward.z);
}

void ClearOrgan(const Anatomy& anatomy, const RodLoads& loads, size_t row, Organs& organs) {
  const Vec3 base = organs.position[row];
  const Vec3 normal = Narrow(loads.ground_normal);
  const float ground = base.z - (Dot(normal, base) - loads.ground_level) / normal.z;
  Box bounds = anatomy.sizes[organs.prototype[row]].bounds;
  if (organs.kind[row] == PartKind::kLeaf && organs.wilt[row] > 0)
    bounds = WiltedBounds(bounds, organs.wilt[row], organs.arch[row]);
  bounds.Add(UnitX());
  Quat& orientation = organs.orientation[row];
  orientation = Solids(loads.obstacles, ground)
                    .Rest(base, orientation,
                          {bounds.low * organs.scale[row], bounds.high * organs.scale[row]},
                          organs.kind[row] != PartKind::kLeaf);
  // Where no turn clears all of it, its axis at least stays up.
  const Vec3 axis = orientation * UnitX();
  const float least = (ground - base.z) * normal.z / Max(organs.scale[row], 1e-6F);
  if (least <= 0 && Dot(axis, normal) < least) {
    const Vec3 level = Normalized(axis - normal * Dot(axis, normal), Perpendicular(normal));
    orientation = Normalized(
        RotationBetween(axis, level * sqrtf(1 - least * least) + normal * least) * orientation);
  }
}

}  // namespace

PlantGraph WetGraph(const Anatomy& anatomy, const Wetness& wetness) {
  PlantGraph graph = anatomy.graph;
  std::copy_n(wetness.water.begin(), anatomy.segments, graph.nodes.water.begin());
  Organs& organs = graph.organs;
  WetBlooms(anatomy, wetness, organs);
  for (size_t part = anatomy.segments; part < anatomy.parts.size(); ++part) {
    organs.water[anatomy.parts[part].row] = wetness.water[part];
    organs.wilt[anatomy.parts[part].row] = WiltOf(anatomy, wetness.fullness[part]);
  }
  return graph;
}

PlantGraph PosedGraph(const Anatomy& anatomy, const Wetness& wetness,
                      const std::vector<RodPose>& rods, const RodLoads& loads) {
  PlantGraph graph = WetGraph(anatomy, wetness);
  for (size_t row = 0; row < anatomy.segments; ++row) {
    graph.nodes.base[row] = Narrow(rods[row].base);
    graph.nodes.orientation[row] = Narrow(rods[row].orientation);
  }
  graph.PoseOrgans();
  Organs& organs = graph.organs;
  for (size_t part = anatomy.segments; part < anatomy.parts.size(); ++part) {
    const size_t tip = TipRod(anatomy, part);
    HangLeaf(rods[tip - 1], rods[tip], anatomy.parts[part].row, organs);
  }
  const Organs& grown = anatomy.graph.organs;
  ParallelRanges(organs.size(), 1024, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; ++row) {
      if (organs.kind[row] == PartKind::kFlower && organs.wilt[row] > 0)
        HangFlower(anatomy, row, organs);
      // What has not moved stays as it grew, even in the ground, as a beet's root does.
      if (Length(organs.tip(row) - grown.tip(row)) > 1e-3F) ClearOrgan(anatomy, loads, row, organs);
    }
  });
  return graph;
}

}  // namespace sapwood
