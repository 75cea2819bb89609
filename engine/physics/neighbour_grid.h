#pragma once

#include <bit>
#include <span>
#include <vector>

#include "engine/physics/neighbour_kernels.h"

namespace sapwood {

// A hashed grid of points, sorted by counting. It keeps its memory from one Build to the next.
class NeighbourGrid {
 public:
  // `position(i)` gives each of `count` points. The view lasts until the next call.
  template <typename Position>
  NeighbourView Build(size_t count, float reach, Position position) {
    const int bits = std::bit_width(count | 15);
    starts_.assign((size_t{1} << bits) + 2, 0);
    unsorted_.resize(count);
    entries_.resize(count);
    const NeighbourView view{entries_.data(), starts_.data(), static_cast<uint32_t>(32 - bits),
                             reach};
    for (uint32_t i = 0; i < count; ++i) {
      const Vec3 at = position(i);
      unsorted_[i] = {at, i,
                      NeighbourView::Key(view.CellOf(at.x), view.CellOf(at.y), view.CellOf(at.z))};
      ++starts_[view.Bucket(unsorted_[i].cell) + 2];
    }
    for (size_t i = 2; i < starts_.size(); ++i) starts_[i] += starts_[i - 1];
    for (const GridEntry& entry : unsorted_)
      entries_[starts_[view.Bucket(entry.cell) + 1]++] = entry;
    return view;
  }

 private:
  std::vector<uint32_t> starts_;
  std::vector<GridEntry> unsorted_;
  std::vector<GridEntry> entries_;
};

}  // namespace sapwood
