#pragma once

#include <span>
#include <vector>

#include "engine/environment/foliage.h"

namespace sapwood {

// Blades laid out so that another is tried against eight at a time.
class BladeSet {
 public:
  // Those of `blades` that a blade might cross if it lies within `radius` of `center`, and is no
  // deeper than `depth`.
  BladeSet(std::span<const Blade> blades, Vec3 center, float radius, float depth);

  // May stop counting at `enough`.
  int CountCrossing(const Blade& blade, int enough) const;

  static constexpr int kLanes = 8;
  struct Block {
    struct Vectors {
      float x[kLanes], y[kLanes], z[kLanes];
    };
    Vectors center, along, across, normal;
    float depth[kLanes], radius[kLanes];
  };

 private:
  std::vector<Block> blocks_;
};

}  // namespace sapwood
