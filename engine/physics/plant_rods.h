// A plant as rods: one for each segment, and two for the midrib of each leaf.
#pragma once

#include <vector>

#include "engine/physics/anatomy.h"
#include "engine/physics/hydration.h"
#include "engine/physics/rods.h"

namespace sapwood {

// The load that fruit puts on one joint of the grown shape.
struct FruitLoad {
  PartId id = 0;
  Vec3 moment;         // In the segment's frame.
  float leverage = 0;  // The moment if all of it hung level.

  bool IsSound() const { return leverage >= 0; }
  template <typename Visit>
  static void Fields(Visit visit) {
    visit("id", &FruitLoad::id);
    visit("moment", &FruitLoad::moment);
    visit("leverage", &FruitLoad::leverage);
  }
};

// In order of id.
std::vector<FruitLoad> FruitLoads(const Anatomy& anatomy);

// The frame of a midrib's rod, in that of its leaf.
inline Quat RodInOrgan() { return {0, 0.70710678F, 0, 0.70710678F}; }

// The rod that ends at a part's tip.
inline size_t TipRod(const Anatomy& anatomy, size_t part) {
  return part < anatomy.segments ? part : 2 * part - anatomy.segments + 1;
}

// A grown shape is already a shape under gravity, so each joint is preloaded to hold it: against
// the watered plant's own weight, and the fruit of `held`.
std::vector<Rod> BuildRods(const Anatomy& anatomy, const Wetness& wetness,
                           const std::vector<FruitLoad>& held);

// A copy of the anatomy's graph, with its water.
PlantGraph WetGraph(const Anatomy& anatomy, const Wetness& wetness);

// The same in the pose of `rods`. Organs are turned clear of
// what `loads` has.
PlantGraph PosedGraph(const Anatomy& anatomy, const Wetness& wetness,
                      const std::vector<RodPose>& rods, const RodLoads& loads);

}  // namespace sapwood
