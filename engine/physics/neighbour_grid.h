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
    const uint32_t buckets = std::bit_ceil(count | 16);
    starts_.assign(buckets + 2, 0);
    unsorted_.resize(count);
    homes_.resize(count);
    entries_.resize(count);
    const NeighbourView view{entries_.data(), starts_.data(), buckets, reach};
    for (uint32_t i = 0; i < count; ++i) {
      const Vec3 at = position(i);
      unsorted_[i] = {at, i, NeighbourView::Row(view.CellOf(at.y), view.CellOf(at.z))};
      homes_[i] = view.Bucket(unsorted_[i].row, view.CellOf(at.x));
      ++starts_[homes_[i] + 2];
    }
    for (size_t i = 2; i < starts_.size(); ++i) starts_[i] += starts_[i - 1];
    for (size_t i = 0; i < count; ++i) entries_[starts_[homes_[i] + 1]++] = unsorted_[i];
    return view;
  }

 private:
  std::vector<uint32_t> starts_;
  std::vector<uint32_t> homes_;
  std::vector<GridEntry> unsorted_;
  std::vector<GridEntry> entries_;
};

}  // namespace sapwood
