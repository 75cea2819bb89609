// The flow through the sides of a soil that wraps. The first kernel runs after SidewaysFlowKernel,
// and the second after ApplyFlowKernel. Each index is one line of cells across the soil.
#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/environment/soil_kernels.h"

namespace sapwood {

// Lines along x or along y, in arrays that start with a whole layer.
struct SoilRings {
  size_t per_layer, layer;
  ptrdiff_t apart;   // From a line to the next.
  ptrdiff_t stride;  // From a cell to the next.
  int cells;

  // The index of a line's first cell. The border is one before it, and `cells` after.
  SAPWOOD_HD ptrdiff_t Start(size_t line) const {
    const auto number = static_cast<uint32_t>(line);
    const auto lines = static_cast<uint32_t>(per_layer);
    return static_cast<ptrdiff_t>(number / lines * layer) + (number % lines + 1) * apart + stride;
  }
  // From there to a cell that may lie up to two past either end, and so comes round.
  SAPWOOD_HD ptrdiff_t Wrapped(int cell) const {
    while (cell < 0) cell += cells;
    while (cell >= cells) cell -= cells;
    return cell * stride;
  }
};

// Works out again each face whose four cells reach past a side. The seam is the first face and the
// last.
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
    const ptrdiff_t start = rings.Start(i);
    const int faces[] = {-1, 0, rings.cells - 2, rings.cells - 1};
    for (const int face : faces) {
      const ptrdiff_t at = start + face * rings.stride;
      if (face == rings.cells - 1) {
        water_flow[at] = water_flow[start - rings.stride];
        nutrient_flow[at] = nutrient_flow[start - rings.stride];
        continue;
      }
      const ptrdiff_t b = start + rings.Wrapped(face);
      const ptrdiff_t c = start + rings.Wrapped(face + 1);
      const SoilLine line{{concentration + start + rings.Wrapped(face - 1), concentration + b,
                           concentration + c, concentration + start + rings.Wrapped(face + 2)},
                          {saturation + b, saturation + c},
                          {per_water + b, per_water + c},
                          {diffusivity + b, diffusivity + c}};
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
    const ptrdiff_t before = rings.Start(i) - rings.stride;
    const ptrdiff_t after = before + (rings.cells + 1) * rings.stride;
    water[before] = water[after] = nutrients[before] = nutrients[after] = 0;
  }
};

}  // namespace sapwood
