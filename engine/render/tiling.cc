#include "engine/render/tiling.h"

#include <algorithm>
#include <cmath>

namespace sapwood {

Tiling::Tiling(const Model& model) : plot_(*model.plot) {
  for (const Group& group : model.groups) {
    while (stride_ <= group.plant_id) stride_ *= 10;
  }
  // Ids stay under 2^31, for readers that take them as signed.
  const uint64_t cells = INT32_MAX / stride_;
  side_ = std::max(static_cast<int>(std::sqrt(cells)) - 1, 0) | 1;
}

Cell Tiling::CellAt(Vec3 point, int most) const {
  const auto along = [most](float plots) {
    return static_cast<int>(Clamp(floorf(plots + 0.5F), -most, most));
  };
  return {along((point.x - plot_.center.x) / plot_.size_x),
          along((point.y - plot_.center.y) / plot_.size_y)};
}

uint32_t Tiling::CopyId(uint32_t plant_id, Cell cell) const {
  const auto wrapped = [this](int place) { return (place % side_ + side_) % side_; };
  return plant_id + stride_ * (wrapped(cell.x) + side_ * wrapped(cell.y));
}

Cell Tiling::CellOf(uint32_t copy_id) const {
  const auto centred = [this](int place) { return 2 * place > side_ ? place - side_ : place; };
  const auto number = static_cast<int>(copy_id / stride_);
  return {centred(number % side_), centred(number / side_)};
}

}  // namespace sapwood
