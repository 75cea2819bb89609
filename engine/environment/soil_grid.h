// The cells of a block of soil, and what each is made of.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/random.h"
#include "engine/core/vec.h"
#include "engine/environment/soil_border_kernels.h"

namespace sapwood {

namespace v1 {
class Region;
class Soil;
}  // namespace v1

inline constexpr float kAir = -1;    // The resistance of a cell above the surface.
inline constexpr float kHollow = 0;  // That of one whose place a bed has taken.

// Arrays have a border of one closed cell on every side, and run along x, then y, then z upward.
struct SoilGrid {
  // The water and nutrients of each cell.
  struct Content {
    std::vector<float> water, nutrients;
  };

  // `settings` has its presets, size, centre and cell size. No noise rock is put under `plants`.
  static absl::StatusOr<SoilGrid> Build(const v1::Soil& settings, std::span<const Vec3> plants,
                                        Random random, int64_t max_cells, Content* start = nullptr);
  // A grid of the right shape with nothing in it but air.
  static absl::StatusOr<SoilGrid> Empty(const v1::Soil& settings, int64_t max_cells);
  // Finds the surface cells and the longest stable step, once the arrays are filled.
  void Survey();

  size_t row() const { return cells_x + 2; }
  size_t layer() const { return row() * (cells_y + 2); }
  size_t size() const { return layer() * (cells_z + 2); }
  size_t Index(int x, int y, int z) const { return (z + 1) * layer() + (y + 1) * row() + x + 1; }
  Vec3 Center(int x, int y, int z) const {
    return corner + Vec3{x + 0.5F, y + 0.5F, z + 0.5F} * cell_edges();
  }
  Vec3 cell_edges() const { return Vec3{stretch, 1 / stretch, 1} * cell_size; }
  // A point in cells from the corner. If the soil wraps, x and y are brought within it.
  Vec3 InCells(Vec3 point) const;
  double cell_area() const { return static_cast<double>(cell_size) * cell_size; }
  float cell_volume() const { return cell_size * cell_size * cell_size; }
  float SurfaceAt(Vec3 point) const { return slope_x * point.x + slope_y * point.y; }
  // The cell that holds a point. One between the surface and the top cell counts as in that cell.
  std::optional<size_t> CellAt(Vec3 point) const;
  // The index in `surface` of the column under a point.
  std::optional<size_t> ColumnAt(Vec3 point) const;
  bool IsOpen(size_t cell) const { return permeability[cell] > 0; }
  // Whether a bed has taken its place.
  bool IsHollow(size_t cell) const { return !IsOpen(cell) && resistance[cell] == kHollow; }
  // The cells before and after one along an axis, from 0 for x to 2 for z.
  std::array<size_t, 2> Beside(size_t cell, int axis) const;
  // Whether a region covers a cell. One smaller than a cell covers the cell that holds its centre.
  bool Covers(const v1::Region& region, Vec3 cell_center) const;

  SoilCells Cells(float* water, float* nutrients) const {
    return {water,
            nutrients,
            capacity.data(),
            field_capacity.data(),
            permeability.data(),
            diffusivity.data(),
            fertility.data(),
            wilting_point.data()};
  }

  // Calls `visit(index, centre)` for every cell but the border.
  template <typename Visit>
  void ForEachCell(Visit visit) const {
    for (int z = 0; z < cells_z; ++z) {
      for (int y = 0; y < cells_y; ++y) {
        for (int x = 0; x < cells_x; ++x) visit(Index(x, y, z), Center(x, y, z));
      }
    }
  }

  // Calls `visit(index in surface)` for the columns whose centres are in a box, seen from above.
  // The soil does not wrap.
  template <typename Visit>
  void ForEachColumnIn(const Box& box, Visit visit) const {
    const Vec3 low = (box.low - corner) / cell_size;
    const Vec3 high = (box.high - corner) / cell_size;
    const auto edge = [](float at, int cells) {
      return static_cast<int>(Clamp(at + 0.5F, 0, cells));
    };
    for (int y = edge(low.y, cells_y); y < edge(high.y, cells_y); ++y) {
      for (int x = edge(low.x, cells_x); x < edge(high.x, cells_x); ++x)
        visit(static_cast<size_t>(y) * cells_x + x);
    }
  }

  // The first release stored these.
  template <typename Self, typename Visit>
  static void Columns(Self& self, Visit&& visit) {
    visit("resistance", self.resistance);
    visit("capacity", self.capacity);
    visit("field_capacity", self.field_capacity);
    visit("permeability", self.permeability);
    visit("diffusivity", self.diffusivity);
    visit("fertility", self.fertility);
  }
  template <typename Self, typename Visit>
  static void LaterColumns(Self& self, Visit&& visit) {
    visit("wilting_point", self.wilting_point);
    visit("true_permeability", self.true_permeability);
  }

  Vec3 corner;
  float cell_size = 1;
  int cells_x = 0, cells_y = 0, cells_z = 0;
  float slope_x = 0, slope_y = 0;
  bool wraps = false;
  // Cells that wrap must fill their soil exactly, so they are this much longer along x, and as much
  // shorter along y. Their top and their volume are still those of the cube.
  float stretch = 1;

  std::vector<float> resistance;
  std::vector<float> capacity;        // m3/m3; never 0.
  std::vector<float> field_capacity;  // m3/m3.
  std::vector<float> permeability;    // m/h; 0 in rock and air.
  std::vector<float> diffusivity;     // m2/h, times capacity.
  std::vector<float> fertility;
  std::vector<float> wilting_point;      // m3/m3, which the other amounts of water leave out.
  std::vector<float> true_permeability;  // Before Soil.max_permeability.

  std::vector<size_t> surface;  // The highest cell of each column that is not air.
  double stable_hours = 0;
};

}  // namespace sapwood
