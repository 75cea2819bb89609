// Finding the points near a place, for kernels. neighbour_grid.h builds the arrays.
#pragma once

#include <cstdint>

#include "engine/core/vec.h"

namespace sapwood {

struct GridEntry {
  Vec3 position;
  uint32_t index;
  uint32_t cell;
};

struct NeighbourView {
  const GridEntry* entries;  // By bucket, then by index.
  const uint32_t* starts;    // Of each bucket, and the end.
  uint32_t shift;
  float reach;

  // Cells are twice the reach wide, so a search meets eight. Those 1024 apart share a key.
  SAPWOOD_HD int CellOf(float metres) const {
    return static_cast<int>(floorf(Clamp(metres / (2 * reach), -1e9F, 1e9F)));
  }
  SAPWOOD_HD static uint32_t Key(int x, int y, int z) {
    return (x & 1023) << 20 | (y & 1023) << 10 | (z & 1023);
  }
  SAPWOOD_HD uint32_t Bucket(uint32_t key) const { return key * 0x9E3779B1U >> shift; }

  // Calls `visit(index, offset from the point to the place, its square)` for each point within
  // reach. The order depends only on where those points are, and on the order of their indices.
  template <typename Visit>
  SAPWOOD_HD void ForEachNear(Vec3 place, Visit visit) const {
    const int x = CellOf(place.x - reach);
    const int y = CellOf(place.y - reach);
    const int z = CellOf(place.z - reach);
    for (int corner = 0; corner < 8; ++corner) {
      const uint32_t key = Key(x + (corner & 1), y + (corner >> 1 & 1), z + (corner >> 2));
      const uint32_t bucket = Bucket(key);
      for (uint32_t i = starts[bucket]; i < starts[bucket + 1]; ++i) {
        const Vec3 offset = place - entries[i].position;
        const float square = Dot(offset, offset);
        if (square < reach * reach && entries[i].cell == key)
          visit(entries[i].index, offset, square);
      }
    }
  }
};

}  // namespace sapwood
