// Finding the points near a place, for kernels. neighbour_grid.h builds the arrays.
#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/core/vec.h"

namespace sapwood {

struct GridEntry {
  Vec3 position;
  uint32_t index;
  uint32_t row;
};

// Space is cut into rows along x, twice the reach wide and high, so a search meets four. A row is
// cut into cells one reach long, which lie in consecutive buckets.
struct NeighbourView {
  static constexpr int kBatch = 64;

  const GridEntry* entries;  // By bucket, then by index.
  const uint32_t* starts;    // Of each bucket, and the end.
  uint32_t buckets;          // A power of two.
  float reach;

  SAPWOOD_HD int CellOf(float metres) const {
    return static_cast<int>(floorf(Clamp(metres * (1 / reach), -1e9F, 1e9F)));
  }
  SAPWOOD_HD static uint32_t Row(int y, int z) {
    return static_cast<uint32_t>(y >> 1) << 16 | (static_cast<uint32_t>(z >> 1) & 0xFFFF);
  }
  SAPWOOD_HD uint32_t Bucket(uint32_t row, int x) const {
    return (static_cast<uint32_t>(row * 0x9E3779B97F4A7C15ULL >> 36) + x) & (buckets - 1);
  }

  // Calls `visit(places in entries, their count)` until it has given each point within reach. The
  // order depends only on where those points are, and on the order of their indices.
  template <typename Visit>
  SAPWOOD_HD void ForEachBatchNear(Vec3 place, Visit visit) const {
    const int x = CellOf(place.x) - 1;
    const int y = CellOf(place.y) - 1;
    const int z = CellOf(place.z) - 1;
    uint32_t found[kBatch];
    int count = 0;
    for (int corner = 0; corner < 4; ++corner) {
      const uint32_t row = Row(y + 2 * (corner & 1), z + (corner & 2));
      for (uint32_t first = Bucket(row, x), end = first + 3;; first = 0, end -= buckets) {
        const uint32_t last = starts[end < buckets ? end : buckets];
        for (uint32_t i = starts[first]; i < last; ++i) {
          // No branch depends on the distance, since none could be predicted.
          const Vec3 offset = place - entries[i].position;
          found[count] = i;
          count += static_cast<int>(Dot(offset, offset) < reach * reach) &
                   static_cast<int>(entries[i].row == row);
          if (count < kBatch) continue;
          visit(found, count);
          count = 0;
        }
        if (end <= buckets) break;
      }
    }
    visit(found, count);
  }

  // Calls `visit(index, offset from the point to the place, its square)` in that same order.
  template <typename Visit>
  SAPWOOD_HD void ForEachNear(Vec3 place, Visit visit) const {
    ForEachBatchNear(place, [&](const uint32_t* found, int count) {
      for (int i = 0; i < count; ++i) {
        const Vec3 offset = place - entries[found[i]].position;
        visit(entries[found[i]].index, offset, Dot(offset, offset));
      }
    });
  }
};

struct LocateKernel {
  NeighbourView grid;
  const char* positions;
  size_t stride;
  GridEntry* entries;
  uint32_t* buckets;

  SAPWOOD_HD void operator()(size_t i) const {
    const Vec3 at = *reinterpret_cast<const Vec3*>(positions + i * stride);
    const uint32_t row = NeighbourView::Row(grid.CellOf(at.y), grid.CellOf(at.z));
    entries[i] = {at, static_cast<uint32_t>(i), row};
    buckets[i] = grid.Bucket(row, grid.CellOf(at.x));
  }
};

struct ReorderKernel {
  const GridEntry* from;
  const uint32_t* order;
  GridEntry* to;

  SAPWOOD_HD void operator()(size_t i) const { to[i] = from[order[i]]; }
};

}  // namespace sapwood
