#include "engine/environment/soil_grid.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "proto/schema/status_macros.h"
#include "sapwood/v1/soil.pb.h"

namespace sapwood {
namespace {

struct Material {
  float resistance, capacity, field_capacity, permeability, suction;
  float fertility = 0;
};

// By v1::SoilType. Permeability, and suction as 1 / C, are those of the paper's Figure 7.
constexpr std::array<Material, 8> kMaterials = {{
    {},
    {3.0F, 0.38F, 0.45F, 0.0015F, 1.0F / 10},
    {2.2F, 0.40F, 0.45F, 0.0015F, 1.0F / 5},
    {1.4F, 0.36F, 0.35F, 0.033F, 1.0F / 75},
    {1.0F, 0.38F, 0.28F, 0.5F, 1.0F / 150},
    {1.0F, 0.42F, 0.42F, 0.5F, 1.0F / 100},
    {1.0F, 0.42F, 0.40F, 0.033F, 1.0F / 50},
    {100, 1, 1, 0, 0},
}};

// `part` is the soil, a layer or a region.
template <typename Part>
void Overlay(const Part& part, Material& material) {
  const float fertility = part.has_nutrients() ? part.nutrients() : material.fertility;
  if (part.type() != v1::SOIL_TYPE_UNSPECIFIED) material = kMaterials[part.type()];
  material.fertility = fertility;
  const v1::SoilProperties& own = part.properties();
  if (own.has_resistance()) material.resistance = own.resistance();
  if (own.has_capacity()) material.capacity = own.capacity();
  if (own.has_field_capacity()) material.field_capacity = own.field_capacity();
  if (own.has_permeability()) material.permeability = own.permeability();
  if (own.has_suction_m()) material.suction = own.suction_m();
}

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

void SetCell(SoilGrid& grid, size_t cell, const Material& material) {
  grid.resistance[cell] = material.resistance;
  grid.capacity[cell] = material.capacity;
  grid.field_capacity[cell] = material.capacity * material.field_capacity;
  grid.permeability[cell] = material.permeability;
  grid.diffusivity[cell] = material.permeability * material.suction * material.capacity;
  grid.fertility[cell] = material.permeability > 0 ? material.fertility : 0;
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
    SetCell(grid, rock->second, kMaterials[v1::SOIL_TYPE_ROCK]);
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
  Columns(grid, [&grid](const char*, std::vector<float>& column) { column.resize(grid.size()); });
  std::ranges::fill(grid.resistance, kAir);
  std::ranges::fill(grid.capacity, 1);
  std::ranges::fill(grid.field_capacity, 1);
  return grid;
}

absl::StatusOr<SoilGrid> SoilGrid::Build(const v1::Soil& settings, std::span<const Vec3> plants,
                                         Random random, int64_t max_cells) {
  ASSIGN_OR_RETURN(SoilGrid grid, Empty(settings, max_cells));
  Material top = kMaterials[v1::SOIL_TYPE_SILT];
  Overlay(settings, top);
  grid.ForEachCell([&](size_t cell, Vec3 center) {
    const float depth = grid.SurfaceAt(center) - center.z;
    if (depth < 0 && cell >= grid.Index(0, 0, 1)) return;
    Material material = top;
    for (const v1::SoilLayer& layer : settings.layers()) {
      if (depth >= layer.below_m()) Overlay(layer, material);
    }
    for (const v1::SoilRegion& pocket : settings.regions()) {
      if (grid.Covers(pocket.region(), center)) Overlay(pocket, material);
    }
    SetCell(grid, cell, material);
  });
  grid.Survey();
  if (settings.has_rocks()) AddRocks(settings.rocks(), plants, random, grid);
  grid.Survey();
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
  stable_hours = 0.5 / fastest;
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
