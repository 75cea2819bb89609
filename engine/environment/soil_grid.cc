#include "engine/environment/soil_grid.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "engine/environment/soil_materials.h"
#include "proto/schema/status_macros.h"
#include "sapwood/v1/soil.pb.h"

namespace sapwood {
namespace {

// Smooth, from 0 to 1, with features about a unit across.
float ValueNoise(Vec3 point, Random random) {
  const Vec3 low{floorf(point.x), floorf(point.y), floorf(point.z)};
  const Vec3 t{SmoothStep(0, 1, point.x - low.x), SmoothStep(0, 1, point.y - low.y),
               SmoothStep(0, 1, point.z - low.z)};
  const Box corners{low, low + Vec3{1, 1, 1}};
  const Box weights{Vec3{1, 1, 1} - t, t};
  float sum = 0;
  for (int i = 0; i < 8; ++i) {
    const Vec3 at = corners.corner(i);
    const Vec3 weight = weights.corner(i);
    sum += weight.x * weight.y * weight.z *
           random.For(static_cast<int64_t>(at.x))
               .For(static_cast<int64_t>(at.y))
               .For(static_cast<int64_t>(at.z))
               .Uniform();
  }
  return sum;
}

void SetCell(SoilGrid& grid, size_t cell, const SoilMaterial& material) {
  grid.resistance[cell] = material.resistance;
  grid.capacity[cell] = material.capacity;
  grid.field_capacity[cell] = material.capacity * material.retention;
  grid.permeability[cell] = material.mobility;
  grid.diffusivity[cell] = material.mobility * material.suction * material.capacity;
  grid.fertility[cell] = material.mobility > 0 ? material.fertility : 0;
  grid.wilting_point[cell] = material.mobility > 0 ? material.wilting_point : 0;
  grid.true_permeability[cell] = material.permeability;
}

// The cells where the noise is highest become rock.
void AddRocks(const v1::Rocks& rocks, std::span<const Vec3> plants, Random random, SoilGrid& grid) {
  std::vector<uint8_t> spared(grid.size());
  for (const Vec3 plant : plants) {
    for (int i = 0; i < 27; ++i) {
      const int z = i / 9;
      const int y = i / 3 % 3 - 1;
      const Vec3 offset{static_cast<float>(i % 3 - 1), static_cast<float>(y), -0.1F - z};
      if (const std::optional<size_t> cell = grid.CellAt(plant + offset * grid.cell_edges()))
        spared[*cell] = 1;
    }
  }
  std::vector<std::pair<float, size_t>> noise;
  grid.ForEachCell([&](size_t cell, Vec3 center) {
    if (grid.IsOpen(cell) && spared[cell] == 0)
      noise.emplace_back(-ValueNoise(center / rocks.size_m(), random), cell);
  });
  const auto end = noise.begin() + static_cast<ptrdiff_t>(rocks.share() * noise.size());
  std::nth_element(noise.begin(), end, noise.end());
  for (auto rock = noise.begin(); rock != end; ++rock)
    SetCell(grid, rock->second, SoilMaterial::Rock());
}

absl::Status CheckWrapping(const v1::Soil& settings) {
  if (settings.slope_x() != 0 || settings.slope_y() != 0) {
    return absl::InvalidArgumentError(
        "soil.slope_x and slope_y must be 0 where the soil wraps, as under a field: its opposite "
        "sides would not meet");
  }
  if (!settings.drains_sideways()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "soil.drains_sideways cannot be set where the soil wraps, as under a field: it has no sides");
}

// From 0 to just under `cells`.
float Wrapped(float at, int cells) {
  const float within = at - floorf(at / cells) * cells;
  return within < 0 || within >= cells ? 0 : within;
}

}  // namespace

bool SoilGrid::Covers(const v1::Region& region, Vec3 cell_center) const {
  Vec3 offset = cell_center - ToVec3(region.center());
  if (wraps) {
    offset.x = remainderf(offset.x, cells_x * cell_edges().x);
    offset.y = remainderf(offset.y, cells_y * cell_edges().y);
  }
  const Vec3 apart = Max(offset, -offset);
  const Vec3 half = Max(ToVec3(region.size()), cell_edges()) / 2;
  if (Max(apart, half) == half) return true;
  return region.has_radius_m() ? Length(apart) <= region.radius_m() : !region.has_size();
}

absl::StatusOr<SoilGrid> SoilGrid::Empty(const v1::Soil& settings, int64_t max_cells) {
  const Vec3 size = ToVec3(settings.size());
  if (size.x <= 0 || size.y <= 0 || size.z <= 0 || !settings.has_cell_size_m())
    return absl::InvalidArgumentError("each side of soil.size must be above 0");
  SoilGrid grid{.cell_size = static_cast<float>(settings.cell_size_m()),
                .slope_x = static_cast<float>(settings.slope_x()),
                .slope_y = static_cast<float>(settings.slope_y()),
                .wraps = settings.wraps()};
  const auto cells = [&grid](double metres) {
    return std::max(1.0, std::ceil(metres / grid.cell_size - 1e-3));
  };
  const double fall = fabsf(grid.slope_x) * size.x + fabsf(grid.slope_y) * size.y;
  double along_x = cells(size.x);
  double along_y = cells(size.y);
  if (grid.wraps) {
    RETURN_IF_ERROR(CheckWrapping(settings));
    along_x = std::max(1.0, std::round(size.x / settings.cell_size_m()));
    along_y = std::max(1.0, std::round(size.y / settings.cell_size_m()));
    grid.cell_size = std::sqrt(size.x / along_x * size.y / along_y);
    grid.stretch = size.x / along_x / grid.cell_size;
  }
  const double total = along_x * along_y * cells(size.z + fall);
  // A sliver is nearly all border.
  const double bordered = (along_x + 2) * (along_y + 2) * (cells(size.z + fall) + 2);
  if (total > max_cells || bordered > 2.0 * max_cells + 27) {
    return absl::ResourceExhaustedError(absl::StrCat("the soil would have ", total,
                                                     " cells; the limit is ", max_cells,
                                                     ". Raise soil.cell_size_m"));
  }
  grid.cells_x = static_cast<int>(along_x);
  grid.cells_y = static_cast<int>(along_y);
  grid.cells_z = static_cast<int>(cells(size.z + fall));
  Vec3 top = ToVec3(settings.center());
  top.z = grid.SurfaceAt(top) + fall / 2;
  grid.corner =
      top - Vec3{grid.cells_x / 2.0F, grid.cells_y / 2.0F, static_cast<float>(grid.cells_z)} *
                grid.cell_edges();
  const auto fit = [&grid](const char*, std::vector<float>& column) { column.resize(grid.size()); };
  Columns(grid, fit);
  LaterColumns(grid, fit);
  std::ranges::fill(grid.resistance, kAir);
  std::ranges::fill(grid.capacity, 1);
  std::ranges::fill(grid.field_capacity, 1);
  return grid;
}

absl::StatusOr<SoilGrid> SoilGrid::Build(const v1::Soil& settings, std::span<const Vec3> plants,
                                         Random random, int64_t max_cells, Content* start) {
  ASSIGN_OR_RETURN(SoilGrid grid, Empty(settings, max_cells));
  Content content{std::vector<float>(grid.size()), std::vector<float>(grid.size())};
  // On a slope, each column has the profile from its own top cell down.
  std::vector<SoilMaterial> by_depth(grid.cells_z);
  for (int i = 0; i < grid.cells_z; ++i)
    by_depth[i] = SoilMaterial::Between(settings, i * grid.cell_size, (i + 1) * grid.cell_size);
  grid.ForEachCell([&](size_t cell, Vec3 center) {
    const float depth = grid.SurfaceAt(center) - center.z;
    if (depth < 0 && cell >= grid.Index(0, 0, 1)) return;
    SoilMaterial material = by_depth[static_cast<int>(
        Clamp(Min(depth, settings.size().z() + 0.499F * grid.cell_size) / grid.cell_size, 0,
              grid.cells_z - 1))];
    for (const v1::SoilLayer& layer : settings.layers()) {
      if (depth >= layer.below_m()) material.Overlay(settings, layer);
    }
    for (const v1::SoilRegion& pocket : settings.regions()) {
      if (grid.Covers(pocket.region(), center)) material.Overlay(settings, pocket);
    }
    SetCell(grid, cell, material);
    content.water[cell] =
        Min(material.moisture.value_or(settings.moisture()) * grid.field_capacity[cell],
            material.capacity);
    content.nutrients[cell] = material.nutrients.value_or(material.fertility);
  });
  grid.Survey();
  if (settings.has_rocks()) AddRocks(settings.rocks(), plants, random, grid);
  grid.Survey();
  for (size_t cell = 0; cell < grid.size(); ++cell) {
    if (!grid.IsOpen(cell)) content.water[cell] = content.nutrients[cell] = 0;
  }
  if (start != nullptr) *start = std::move(content);
  return grid;
}

void SoilGrid::Survey() {
  surface.clear();
  for (int y = 0; y < cells_y; ++y) {
    for (int x = 0; x < cells_x; ++x) {
      int z = cells_z - 1;
      while (z > 0 && resistance[Index(x, y, z)] == kAir) --z;
      surface.push_back(Index(x, y, z));
    }
  }
  // A cell may lose half its water in a step: with the limiter, that keeps nutrients from going
  // negative.
  const float faces = 2 * (stretch * stretch + 1 / (stretch * stretch) + 1);
  float fastest = 0;
  for (size_t cell = 0; cell < size(); ++cell) {
    fastest =
        Max(fastest, permeability[cell] / cell_size +
                         faces * diffusivity[cell] / (capacity[cell] * cell_size * cell_size));
  }
  stable_hours = 0.5 / Max(fastest, 1e-9F);
}

Vec3 SoilGrid::InCells(Vec3 point) const {
  const Vec3 at = (point - corner) / cell_size;
  if (!wraps) return at;
  return {Wrapped(at.x / stretch, cells_x), Wrapped(at.y * stretch, cells_y), at.z};
}

std::array<size_t, 2> SoilGrid::Beside(size_t cell, int axis) const {
  const size_t stride = std::array{size_t{1}, row(), layer()}[axis];
  if (!wraps || axis == 2) return {cell - stride, cell + stride};
  const size_t cells = axis == 0 ? cells_x : cells_y;
  const size_t place = cell / stride % (cells + 2);
  const size_t across = (cells - 1) * stride;
  return {place == 1 ? cell + across : cell - stride,
          place == cells ? cell - across : cell + stride};
}

std::optional<size_t> SoilGrid::ColumnAt(Vec3 point) const {
  const Vec3 at = InCells(point);
  if (!(at.x >= 0 && at.x < cells_x && at.y >= 0 && at.y < cells_y)) return std::nullopt;
  return static_cast<size_t>(at.y) * cells_x + static_cast<size_t>(at.x);
}

std::optional<size_t> SoilGrid::CellAt(Vec3 point) const {
  const Vec3 at = InCells(point);
  if (!(at.x >= 0 && at.x < cells_x && at.y >= 0 && at.y < cells_y && at.z >= 0) ||
      point.z > SurfaceAt(point) + 1e-4F)
    return std::nullopt;
  const auto x = static_cast<int>(at.x);
  const auto y = static_cast<int>(at.y);
  return std::min(Index(x, y, static_cast<int>(Min(at.z, cells_z))), surface[y * cells_x + x]);
}

}  // namespace sapwood
