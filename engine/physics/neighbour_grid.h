#pragma once

#include "engine/core/dispatch.h"
#include "engine/physics/neighbour_kernels.h"

namespace sapwood {

// A hashed grid of points, where kernels run. It keeps its memory from one Build to the next.
class NeighbourGrid {
 public:
  // Each of `items`, which lie where kernels run, starts with its position. The view lasts until
  // the next call.
  template <typename Item>
  NeighbourView Build(const Item* items, size_t count, float reach) {
    return Build(reinterpret_cast<const char*>(items), sizeof(Item), count, reach);
  }

 private:
  NeighbourView Build(const char* items, size_t stride, size_t count, float reach);

  Scratch<uint32_t> starts_, homes_, order_;
  Scratch<GridEntry> unsorted_, entries_;
};

}  // namespace sapwood
