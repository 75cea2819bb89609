#pragma once

#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "engine/core/vec.h"

namespace sapwood {

// Items in a sparse grid of cubes, for asking what lies near a point. Adding one costs the same
// however many there are.
template <typename Item>
class SpatialHash {
 public:
  explicit SpatialHash(float cell_size) : per_metre_(1 / cell_size) {}

  void Add(Vec3 position, const Item& item) {
    cells_[Key(Cell(position.x), Cell(position.y), Cell(position.z))].push_back(item);
  }

  // Visits every item within `radius` of `center`, and some beyond, in no promised order.
  template <typename Visit>
  void ForEachNear(Vec3 center, float radius, Visit visit) const {
    const float span = 2 * radius * per_metre_ + 1;
    if (span * span * span > static_cast<float>(cells_.size())) {
      for (const auto& [key, items] : cells_) {
        for (const Item& item : items) visit(item);
      }
      return;
    }
    for (int x = Cell(center.x - radius); x <= Cell(center.x + radius); ++x) {
      for (int y = Cell(center.y - radius); y <= Cell(center.y + radius); ++y) {
        for (int z = Cell(center.z - radius); z <= Cell(center.z + radius); ++z) {
          const auto cell = cells_.find(Key(x, y, z));
          if (cell == cells_.end()) continue;
          for (const Item& item : cell->second) visit(item);
        }
      }
    }
  }

 private:
  int Cell(float metres) const {
    return static_cast<int>(floorf(Clamp(metres * per_metre_, -1e9F, 1e9F)));
  }

  // Cells two million apart share a key, which costs a visit and no more.
  static uint64_t Key(int x, int y, int z) {
    constexpr uint64_t kMask = (1 << 21) - 1;
    return (x & kMask) << 42 | (y & kMask) << 21 | (z & kMask);
  }

  float per_metre_;
  absl::flat_hash_map<uint64_t, std::vector<Item>> cells_;
};

}  // namespace sapwood
