#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/core/vec.h"

namespace sapwood {

// Carries each organ to the pose of the node that bears it.
struct PoseOrgansKernel {
  const Vec3* node_base;
  const Quat* node_orientation;
  const float* node_length;
  const int32_t* node;
  const float* attach;
  const Quat* rotation;
  Vec3* position;
  Quat* orientation;

  SAPWOOD_HD void operator()(size_t i) const {
    const int32_t row = node[i];
    position[i] = node_base[row] + node_orientation[row] * UnitZ() * (node_length[row] * attach[i]);
    orientation[i] = node_orientation[row] * rotation[i];
  }
};

}  // namespace sapwood
