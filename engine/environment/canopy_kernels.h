// The sweep of a canopy along one direction. Space is cut into columns that run along the rays.
// Patches are taken from the top down: each reads the light left in its column, and takes its own
// share out. So what the patches get is exactly what the ground loses, and a random canopy follows
// Beer's law.
//
// A column is about as wide as a leaf. Where leaves of several sizes meet, there are columns of
// several levels, each nested in the next.
#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/core/vec.h"

namespace sapwood {

inline constexpr int kMostCanopyLevels = 14;

// A small piece of a leaf, stem or fruit.
struct Patch {
  Vec3 center;
  Vec3 normal;
  // What it shows a ray is `round`, plus `flat` times the cosine to its normal; in square metres.
  float flat = 0;
  float round = 0;
  // The width of its columns is 2 to this power, in metres. In a sweep, the index of that level.
  int32_t level = 0;
  uint32_t hidden = 0;  // A bit for each direction in which an obstacle lies.

  SAPWOOD_HD float Shown(Vec3 direction) const {
    return round + flat * fabsf(Dot(normal, direction));
  }
};

// The shares of light that a column has lost: to patches of its level, and to those of finer ones.
struct CanopyColumn {
  float own;
  float finer;
};

struct CanopyLevel {
  int32_t shift;    // From the coordinates of the finest columns.
  float per_area;   // One over a column's cross-section.
  size_t first;     // Its place in the arrays of columns.
  uint32_t count;   // A power of two, if it is sparse.
  uint32_t stride;  // 0 if it is sparse: then columns are found by hashing.
  size_t first_key;
};

struct CanopySweep {
  Vec3 direction;  // Towards the light.
  uint32_t bit;
  // A point's finest column is its product with each axis, from the origin.
  Vec3 origin, axis_u, axis_v;
  int32_t count_u, count_v;
  bool wraps;
  int32_t level_count;
  CanopyLevel levels[kMostCanopyLevels];  // The finest first.
};

// For each sweep and patch, in rows of one sweep: its finest column, and the area that it shows.
struct AimPatchesKernel {
  const Patch* patches;
  const CanopySweep* sweep;
  int32_t* u;
  int32_t* v;
  float* shown;

  SAPWOOD_HD static int32_t Cell(float at, int32_t count, bool wraps) {
    const auto size = static_cast<float>(count);
    return static_cast<int32_t>(Clamp(wraps ? at - floorf(at / size) * size : at, 0, size - 1));
  }

  SAPWOOD_HD void operator()(size_t i) const {
    const Patch& patch = patches[i];
    const Vec3 at = patch.center - sweep->origin;
    u[i] = Cell(Dot(at, sweep->axis_u), sweep->count_u, sweep->wraps);
    v[i] = Cell(Dot(at, sweep->axis_v), sweep->count_v, sweep->wraps);
    shown[i] = (patch.hidden & sweep->bit) != 0 ? 0 : patch.Shown(sweep->direction);
  }
};

// One call a sweep. Turns each area shown into the part of it that is lit.
struct SweepCanopyKernel {
  const Patch* patches;
  size_t count;
  const CanopySweep* sweeps;
  const int32_t* u;
  const int32_t* v;
  CanopyColumn* columns;  // Zeroed.
  uint64_t* keys;         // Zeroed.
  float* lit;
  float* shadow;  // For each sweep, the area of the shadow on the ground, across the rays.

  SAPWOOD_HD CanopyColumn& Find(const CanopyLevel& level, int32_t fine_u, int32_t fine_v) const {
    const auto x = static_cast<uint64_t>(fine_u >> level.shift);
    const auto y = static_cast<uint64_t>(fine_v >> level.shift);
    if (level.stride != 0) return columns[level.first + y * level.stride + x];
    const uint64_t key = (x << 32 | y) + 1;
    uint64_t* own_keys = keys + level.first_key;
    uint64_t slot = (key * 0x9e3779b97f4a7c15 >> 32) & (level.count - 1);
    while (own_keys[slot] != key && own_keys[slot] != 0) slot = (slot + 1) & (level.count - 1);
    own_keys[slot] = key;
    return columns[level.first + slot];
  }

  SAPWOOD_HD void operator()(size_t index) const {
    const CanopySweep& sweep = sweeps[index];
    const int32_t top = sweep.level_count - 1;
    for (size_t i = 0, at = index * count; i < count; ++i, ++at) {
      const int32_t first = patches[i].level;
      CanopyColumn& column = Find(sweep.levels[first], u[at], v[at]);
      const float cover = Min(lit[at] * sweep.levels[first].per_area, 1);
      float taken = cover * (1 - column.own) * (1 - column.finer);
      column.own += cover * (1 - column.own);
      for (int32_t level = first + 1; level <= top; ++level) {
        CanopyColumn& wider = Find(sweep.levels[level], u[at], v[at]);
        taken /= static_cast<float>(
            1 << 2 * (sweep.levels[level].shift - sweep.levels[level - 1].shift));
        wider.finer = Min(wider.finer + taken, 1);
        taken *= 1 - wider.own;
      }
      lit[at] = taken / sweep.levels[top].per_area;
    }
    double lost = 0;
    const CanopyColumn* ground = columns + sweep.levels[top].first;
    for (uint32_t i = 0; sweep.wraps && i < sweep.levels[top].count; ++i)
      lost += 1 - (1 - ground[i].own) * (1 - ground[i].finer);
    shadow[index] = lost / sweep.levels[top].per_area;
  }
};

// Adds one direction's light to each patch's light from the sky.
struct GatherSkyKernel {
  const float* lit;
  float weight;
  float* sky;

  SAPWOOD_HD void operator()(size_t i) const { sky[i] += weight * lit[i]; }
};

}  // namespace sapwood
