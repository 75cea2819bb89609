#include "engine/physics/neighbour_grid.h"

#include <bit>
#include <numeric>

namespace sapwood {

NeighbourView NeighbourGrid::Build(const char* items, size_t stride, size_t count, float reach) {
  const uint32_t buckets = std::bit_ceil(count | 16);
  uint32_t* starts = starts_.Zeroed(buckets + 2);
  uint32_t* homes = homes_.Reserve(count);
  GridEntry* unsorted = unsorted_.Reserve(count);
  GridEntry* entries = entries_.Reserve(count);
  const NeighbourView view{entries, starts, buckets, reach};
  Dispatch(count, LocateKernel{view, items, stride, unsorted, homes});
  if (Device* device = ActiveDevice(); device != nullptr && count > 0) {
    device->SortIntoBuckets(homes, order_.Reserve(count), count, starts, buckets);
    RunOnDevice(count, ReorderKernel{unsorted, order_.data(), entries});
  } else if (count > 0) {
    for (size_t i = 0; i < count; ++i) ++starts[homes[i] + 2];
    std::partial_sum(starts, starts + buckets + 2, starts);
    for (size_t i = 0; i < count; ++i) entries[starts[homes[i] + 1]++] = unsorted[i];
  }
  return view;
}

}  // namespace sapwood
