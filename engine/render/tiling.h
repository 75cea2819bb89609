// The copies of a field's plot, and the ids by which labels tell their plants apart.
#pragma once

#include <cstdint>

#include "engine/geometry/model.h"

namespace sapwood {

// A copy of the plot, by how many plots it lies along x and y from the true one.
struct Cell {
  int x = 0, y = 0;
};

class Tiling {
 public:
  // `model` has a plot.
  explicit Tiling(const Model& model);

  const Plot& plot() const { return plot_; }
  // The crop ends this many plots away on each side.
  int reach() const { return side_ * 9 / 20; }
  Vec3 Shift(Cell cell) const { return {cell.x * plot_.size_x, cell.y * plot_.size_y, 0}; }
  // The cell that holds a point, or the nearest within `most` of the true one.
  Cell CellAt(Vec3 point, int most) const;

  // A copy's id is its plant's, plus a multiple of a power of ten that is 0 in the true plot.
  uint32_t CopyId(uint32_t plant_id, Cell cell) const;
  uint32_t PlantOf(uint32_t copy_id) const { return copy_id % stride_; }
  Cell CellOf(uint32_t copy_id) const;

 private:
  Plot plot_;
  uint64_t stride_ = 1000;
  int side_ = 1;  // Odd. Ids differ within a square of this many plots a side.
};

}  // namespace sapwood
