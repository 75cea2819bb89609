// Equation 1 of Nauber et al. Its weight is a product over x, y and z, so each depth of the
// shadow's pyramid is two passes along rows rather than a visit to every voxel of a square.
#pragma once

#include <cstddef>

#include "engine/core/host_device.h"

namespace sapwood {

// Adds to each voxel the two that lie `offset` entries to either side of it in another grid.
struct SpreadShadowKernel {
  const float* from;  // Readable for `offset` entries before and after the range.
  float* to;
  ptrdiff_t offset;
  float weight;

  SAPWOOD_HD void operator()(size_t i) const {
    const float* at = from + i;
    to[i] += weight * (at[-offset] + at[offset]);
  }
};

}  // namespace sapwood
