// The flow of water and nutrients (Li et al. 2023, equations 25 to 30), by finite volumes. What
// leaves one cell enters the next, so both are conserved. Amounts are per unit of a cell's volume.
#pragma once

#include <cstddef>

#include "engine/core/vec.h"

namespace sapwood {

// What the faces need to know of each cell.
struct PrepareSoilKernel {
  const float* water;
  const float* nutrients;
  const float* capacity;
  const float* wilting_point;
  const float* fertility;
  float held_share;  // As in SoilCells.
  float* saturation;
  float* per_water;  // 1 / water, with what roots cannot take: nutrients dissolve in that too.
  float* concentration;

  SAPWOOD_HD void operator()(size_t i) const {
    const float inverse = 1 / Max(water[i] + wilting_point[i], 1e-12F);
    saturation[i] = water[i] / capacity[i];
    per_water[i] = inverse;
    concentration[i] = Max(nutrients[i] - held_share * fertility[i], 0) * inverse;
  }
};

// The slope of concentration across a cell, by the monotonised central limiter.
SAPWOOD_HD inline float LimitedSlope(float behind, float ahead) {
  const float central = 0.5F * (behind + ahead);
  const float rising = Min(central, 2 * Min(behind, ahead));
  const float falling = Max(central, 2 * Max(behind, ahead));
  return Max(rising, 0) + Min(falling, 0);
}

// Rounds a flow to what a float of about 1 can tell apart. A cell's amount then gains exactly what
// its neighbour's loses, where a steady flow would otherwise be rounded the same way for years.
SAPWOOD_HD inline float Quantised(float flow) { return (flow + 0.75F) - 0.75F; }

// The cells in a line through a face, which lies between the second and the third.
struct SoilLine {
  const float* concentration[4];
  const float* saturation[2];
  const float* per_water[2];
  const float* diffusivity[2];

  // Through cells that lie `stride` apart in the same arrays.
  static SoilLine Along(ptrdiff_t stride, const float* concentration, const float* saturation,
                        const float* per_water, const float* diffusivity) {
    return {
        {concentration - stride, concentration, concentration + stride, concentration + 2 * stride},
        {saturation, saturation + stride},
        {per_water, per_water + stride},
        {diffusivity, diffusivity + stride}};
  }

  // Water moves from the second cell to the third if positive.
  SAPWOOD_HD float Diffusion(size_t i, float scale) const {
    return scale * Min(diffusivity[0][i], diffusivity[1][i]) *
           (saturation[0][i] - saturation[1][i]);
  }

  // Lax-Wendroff with a limiter: second order where the field is smooth, and never negative.
  SAPWOOD_HD float Carried(size_t i, float flow) const {
    const float a = concentration[0][i];
    const float b = concentration[1][i];
    const float c = concentration[2][i];
    const float d = concentration[3][i];
    const float from_second = per_water[0][i];
    const float from_third = per_water[1][i];
    const bool forward = flow > 0;
    const float courant = flow * (forward ? from_second : -from_third);
    const float slope = LimitedSlope(forward ? b - a : d - c, c - b);
    return flow * ((forward ? b : c) + (forward ? 0.5F : -0.5F) * (1 - courant) * slope);
  }
};

struct SidewaysFlowKernel {
  SoilLine line;
  float diffusion_scale;  // Hours over the square of the cell size.
  float* water_flow;
  float* nutrient_flow;

  SAPWOOD_HD void operator()(size_t i) const {
    const float flow = Quantised(line.Diffusion(i, diffusion_scale));
    water_flow[i] = flow;
    nutrient_flow[i] = Quantised(line.Carried(i, flow));
  }
};

// The line runs upward. Only water past field capacity falls, and no faster than there is room.
struct UpwardFlowKernel {
  SoilLine line;
  const float* water[2];
  const float* permeability[2];
  const float* lower_capacity;
  const float* upper_field_capacity;
  float diffusion_scale;
  float gravity_scale;  // Hours over the cell size.
  float* water_flow;
  float* nutrient_flow;

  SAPWOOD_HD void operator()(size_t i) const {
    const float loose = Max(water[1][i] - upper_field_capacity[i], 0);
    const float room = Max(lower_capacity[i] - water[0][i], 0);
    const float falling =
        Min(gravity_scale * Min(permeability[0][i], permeability[1][i]) * loose, 0.5F * room);
    const float flow = Quantised(line.Diffusion(i, diffusion_scale) - falling);
    water_flow[i] = flow;
    nutrient_flow[i] = Quantised(line.Carried(i, flow));
  }
};

// Each array holds the flow through the face on the far side of a cell, along its axis.
struct ApplyFlowKernel {
  const float* along_x;
  const float* along_y;
  const float* below;
  const float* above;
  ptrdiff_t row;
  float* amount;

  SAPWOOD_HD void operator()(size_t i) const {
    const float* x = along_x + i;
    const float* y = along_y + i;
    amount[i] = Max(amount[i] + ((x[-1] - x[0]) + (y[-row] - y[0]) + (below[i] - above[i])), 0);
  }
};

}  // namespace sapwood
