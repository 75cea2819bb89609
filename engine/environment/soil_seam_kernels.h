// The flow through the sides of a soil that wraps. The first kernel runs after SidewaysFlowKernel,
// and the second after ApplyFlowKernel. Each index is one line of cells across the soil.
#pragma once

#include <cstddef>

#include "engine/environment/soil_kernels.h"

namespace sapwood {

// Lines along x or along y, in arrays that start with a whole layer.
struct SoilRings {
  size_t per_layer, layer;
  ptrdiff_t apart;   // From a line to the next.
  ptrdiff_t stride;  // From a cell to the next.
  int cells;

  // Cells -1 and `cells` are the border.
  SAPWOOD_HD ptrdiff_t Index(size_t line, int cell) const {
    return static_cast<ptrdiff_t>(line / per_layer * layer) +
           static_cast<ptrdiff_t>(line % per_layer + 1) * apart + (cell + 1) * stride;
  }
  SAPWOOD_HD ptrdiff_t Wrapped(size_t line, int cell) const {
    return Index(line, (cell + 2 * cells) % cells);
  }
};

// Works out again each face whose four cells reach past a side. The seam is the first face and the
// last, from the same numbers.
struct SeamFlowKernel {
  SoilRings rings;
  const float* concentration;
  const float* saturation;
  const float* per_water;
  const float* diffusivity;
  float diffusion_scale;
  float* water_flow;
  float* nutrient_flow;

  SAPWOOD_HD void operator()(size_t i) const {
    const int faces[] = {-1, 0, rings.cells - 2, rings.cells - 1};
    for (const int face : faces) {
      const ptrdiff_t b = rings.Wrapped(i, face);
      const ptrdiff_t c = rings.Wrapped(i, face + 1);
      const SoilLine line{{concentration + rings.Wrapped(i, face - 1), concentration + b,
                           concentration + c, concentration + rings.Wrapped(i, face + 2)},
                          {saturation + b, saturation + c},
                          {per_water + b, per_water + c},
                          {diffusivity + b, diffusivity + c}};
      const ptrdiff_t at = rings.Index(i, face);
      SidewaysFlowKernel{line, diffusion_scale, water_flow + at, nutrient_flow + at}(0);
    }
  }
};

// What crossed the seam has reached the far side, so the border must not keep it too.
struct ClearSeamKernel {
  SoilRings rings;
  float* water;
  float* nutrients;

  SAPWOOD_HD void operator()(size_t i) const {
    const ptrdiff_t before = rings.Index(i, -1);
    const ptrdiff_t after = rings.Index(i, rings.cells);
    water[before] = water[after] = nutrients[before] = nutrients[after] = 0;
  }
};

}  // namespace sapwood
