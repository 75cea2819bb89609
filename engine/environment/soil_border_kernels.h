// What a block of soil gains and loses: rain, evaporation, drainage and the renewal of nutrients.
#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/core/vec.h"

namespace sapwood {

// The arrays of a soil and of its grid.
struct SoilCells {
  float* water;
  float* nutrients;
  const float* capacity;
  const float* field_capacity;
  const float* permeability;
  const float* diffusivity;
  const float* fertility;
  const float* wilting_point;
  float held_share = 0;  // Of its fertility, the nutrients that water does not carry.

  // From 0 to 1, as the pores that drain fill up.
  SAPWOOD_HD static float Waterlogging(float water, float field_capacity, float capacity) {
    return SmoothStep(0.6F, 0.95F,
                      (water - field_capacity) / Max(capacity - field_capacity, 0.01F));
  }

  // These two change one cell, and return what really changed.
  SAPWOOD_HD double AddWater(size_t cell, double fraction) const {
    const float before = water[cell];
    if (permeability[cell] > 0)
      water[cell] = Clamp(before + fraction, 0, Max(capacity[cell], before));
    return static_cast<double>(water[cell]) - before;
  }
  SAPWOOD_HD double SetNutrients(size_t cell, float level) const {
    const float before = nutrients[cell];
    nutrients[cell] = level;
    return static_cast<double>(level) - before;
  }
};

// In shares of a cell's volume. Each index of a kernel adds to its own, and the host sums them in
// order.
struct SoilTally {
  double soaked, evaporated, drained, renewed, leached, denitrified, topped_up;
};

// What reaches a column in one step, in shares of a cell's volume.
struct SoilTop {
  uint32_t cell;
  float rain;
  float evaporation;  // Were it wet.
};

struct MeetTheAirKernel {
  SoilCells cells;
  const SoilTop* tops;
  SoilTally* tallies;
  bool renews;

  SAPWOOD_HD void operator()(size_t i) const {
    const auto& [cell, rain, evaporation] = tops[i];
    tallies[i].soaked += cells.AddWater(cell, rain);
    tallies[i].evaporated -=
        cells.AddWater(cell, -evaporation * Min(cells.water[cell] / cells.field_capacity[cell], 1));
    // As in the paper, litter makes good at once what the rain washes from the top.
    if (renews && cells.nutrients[cell] < cells.fertility[cell])
      tallies[i].renewed += cells.SetNutrients(cell, cells.fertility[cell]);
  }
};

// One side of the block: lines of `width` cells that are `step` apart, a line to a layer.
struct DrainKernel {
  SoilCells cells;
  SoilTally* tallies;
  size_t first, width, step, layer;
  float gravity_scale;  // Hours over the cell size.

  SAPWOOD_HD void operator()(size_t i) const {
    const size_t cell = first + i % width * step + i / width * layer;
    const float water = cells.water[cell];
    const float falling =
        gravity_scale * cells.permeability[cell] * (water - cells.field_capacity[cell]);
    if (falling <= 0) return;
    const float loose = Max(cells.nutrients[cell] - cells.held_share * cells.fertility[cell], 0);
    const float leached = loose * falling / (water + cells.wilting_point[cell]);
    tallies[i].leached -= cells.SetNutrients(cell, cells.nutrients[cell] - leached);
    tallies[i].drained -= cells.AddWater(cell, -falling);
  }
};

// The index runs over rows.
struct RenewKernel {
  SoilCells cells;
  SoilTally* tallies;
  size_t row;
  float share;

  SAPWOOD_HD void operator()(size_t i) const {
    double renewed = 0;
    for (size_t cell = i * row; cell < (i + 1) * row; ++cell)
      renewed +=
          cells.SetNutrients(cell, Lerp(cells.nutrients[cell], cells.fertility[cell], share));
    tallies[i].renewed += renewed;
  }
};

// Takes that one's place where plants live by what they get. Organic matter frees nitrogen while
// the soil is moist, and waterlogged soil loses it to the air.
struct MineraliseKernel {
  SoilCells cells;
  SoilTally* tallies;
  size_t row;
  float freed_share;
  float lost_share;

  SAPWOOD_HD void operator()(size_t i) const {
    double freed = 0;
    double lost = 0;
    for (size_t cell = i * row; cell < (i + 1) * row; ++cell) {
      const float level = cells.nutrients[cell];
      const float moist = 0.2F + 0.8F * Min(cells.water[cell] / cells.field_capacity[cell], 1);
      const float richer = level + freed_share * moist * Max(cells.fertility[cell] - level, 0);
      freed += cells.SetNutrients(cell, richer);
      const float airless = SoilCells::Waterlogging(cells.water[cell], cells.field_capacity[cell],
                                                    cells.capacity[cell]);
      lost -= cells.SetNutrients(cell, richer * (1 - lost_share * airless));
    }
    tallies[i].renewed += freed - lost;
    tallies[i].denitrified += lost;
  }
};

// Brings every cell up to field capacity. The index runs over rows.
struct TopUpKernel {
  SoilCells cells;
  SoilTally* tallies;
  size_t row;

  SAPWOOD_HD void operator()(size_t i) const {
    for (size_t cell = i * row; cell < (i + 1) * row; ++cell)
      tallies[i].topped_up +=
          cells.AddWater(cell, Max(cells.field_capacity[cell] - cells.water[cell], 0));
  }
};

// Brings a device up to date with the cells that roots and edits have changed.
struct PatchSoilKernel {
  struct Patch {
    size_t cell;
    float water, nutrients;
  };

  SoilCells cells;
  const Patch* patches;

  SAPWOOD_HD void operator()(size_t i) const {
    cells.water[patches[i].cell] = patches[i].water;
    cells.nutrients[patches[i].cell] = patches[i].nutrients;
  }
};

}  // namespace sapwood
