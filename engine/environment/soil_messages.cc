// The soil to and from messages: for the store, and for clients.
#include "engine/environment/shapes.h"
#include "engine/environment/soil.h"
#include "engine/environment/soil_materials.h"
#include "engine/plant/table.h"
#include "proto/schema/validate.h"

namespace sapwood {
namespace {

// Far above any limit that a server sets: what was stored must open.
constexpr int64_t kMostStoredCells = 400'000'000;
constexpr int kFirstColumns = 8;  // Those that every release stores.

// The cells to read along one axis.
struct Run {
  int first, count;
};

absl::StatusOr<Run> Slice(const char* field, bool sliced, double at, float corner, int cells,
                          float cell_size, bool wraps) {
  if (!sliced) return Run{0, cells};
  double index = (at - corner) / cell_size;
  if (wraps) index -= std::floor(index / cells) * cells;
  if (index >= -1e-3 && index <= cells + 1e-3)
    return Run{std::clamp(static_cast<int>(index), 0, cells - 1), 1};
  return absl::OutOfRangeError(absl::StrCat(field, " is ", at, "; the soil runs from ", corner,
                                            " to ", corner + cells * cell_size));
}

bool IsSound(const SoilGrid& grid) {
  std::vector<uint8_t> inside(grid.size());
  grid.ForEachCell([&inside](size_t cell, Vec3) { inside[cell] = 1; });
  for (size_t cell = 0; cell < grid.size(); ++cell) {
    if (grid.capacity[cell] < 1e-3F || grid.field_capacity[cell] < 1e-5F) return false;
    if (inside[cell] == 0 && (grid.permeability[cell] != 0 || grid.diffusivity[cell] != 0))
      return false;
    if (grid.IsOpen(cell) && grid.resistance[cell] < 1) return false;
  }
  return true;
}

}  // namespace

void Soil::Save(storage::v1::SoilBlob& blob) const {
  *blob.mutable_settings() = *settings_;
  *blob.mutable_balance() = books_;
  const auto save = [&blob](const char* name, const std::vector<float>& values) {
    storage::v1::Column& column = *blob.add_columns();
    column.set_name(name);
    column.set_data(values.data(), values.size() * sizeof(float));
  };
  blob.set_evaporated_litres_a_day(evaporated_litres_a_day_);
  SoilGrid::Columns(*grid_, save);
  SoilGrid::LaterColumns(*grid_, save);
  save("water", water_);
  save("nutrients", nutrients_);
}

absl::StatusOr<Soil> Soil::Load(const storage::v1::SoilBlob& blob) {
  v1::Soil settings = blob.settings();
  RETURN_IF_ERROR(Complete(settings));
  // Bounding the grid by the blob's own size keeps a small file from asking for much memory.
  ASSIGN_OR_RETURN(SoilGrid grid,
                   SoilGrid::Empty(settings, std::min<int64_t>(blob.ByteSizeLong() / sizeof(float),
                                                               kMostStoredCells)));
  bool sound = settings.has_tick_hours() && settings.has_pace();
  const auto load = [&](const char* name, std::vector<float>& values) {
    const auto column = std::ranges::find(blob.columns(), name, &storage::v1::Column::name);
    sound = sound && column != blob.columns().end() &&
            column->data().size() == values.size() * sizeof(float);
    if (sound) std::memcpy(values.data(), column->data().data(), column->data().size());
    sound = sound && std::ranges::all_of(values, [&](float v) {
              return v < 1e9F && (v >= 0 || (v == kAir && name == std::string_view("resistance")));
            });
  };
  SoilGrid::Columns(grid, load);
  grid.true_permeability = grid.permeability;
  if (blob.columns_size() > kFirstColumns) SoilGrid::LaterColumns(grid, load);
  if (!sound || !IsSound(grid)) return Damaged("the soil's cells");
  grid.Survey();
  const std::vector<float> blank(grid.size());
  Soil soil(std::move(settings), std::move(grid), {blank, blank});
  load("water", soil.water_);
  load("nutrients", soil.nutrients_);
  if (!sound) return Damaged("the soil's water or nutrients");
  RETURN_IF_ERROR(soil.CheckWork());
  soil.books_ = blob.balance();
  soil.evaporated_litres_a_day_ = blob.evaporated_litres_a_day();
  return soil;
}

float Soil::Value(v1::SoilField field, size_t cell) const {
  const SoilGrid& grid = *grid_;
  const std::array values = {water_[cell],
                             Moisture(cell),
                             nutrients_[cell],
                             grid.IsOpen(cell) ? grid.capacity[cell] : 0,
                             grid.true_permeability[cell],
                             grid.resistance[cell],
                             static_cast<float>(1000 * kNitrogenPerLevel * nutrients_[cell]),
                             grid.wilting_point[cell]};
  return values[field - 1];
}

absl::StatusOr<v1::SoilBlock> Soil::Read(const v1::SoilQuery& query) const {
  const SoilGrid& grid = *grid_;
  const Vec3 edges = grid.cell_edges();
  ASSIGN_OR_RETURN(const Run x, Slice("x_m", query.has_x_m(), query.x_m(), grid.corner.x,
                                      grid.cells_x, edges.x, grid.wraps));
  ASSIGN_OR_RETURN(const Run y, Slice("y_m", query.has_y_m(), query.y_m(), grid.corner.y,
                                      grid.cells_y, edges.y, grid.wraps));
  ASSIGN_OR_RETURN(const Run z, Slice("z_m", query.has_z_m(), query.z_m(), grid.corner.z,
                                      grid.cells_z, edges.z, /*wraps=*/false));
  v1::SoilBlock block;
  SetVector(grid.Center(x.first, y.first, z.first) - edges * 0.5F, block.mutable_corner());
  block.set_cell_size_m(grid.wraps ? grid.cell_size : settings_->cell_size_m());
  block.set_cells_x(x.count);
  block.set_cells_y(y.count);
  block.set_cells_z(z.count);

  std::vector<int> fields(query.fields().begin(), query.fields().end());
  if (fields.empty()) fields = {v1::SOIL_FIELD_WATER, v1::SOIL_FIELD_NUTRIENTS};
  for (const int field : fields) {
    if (field == v1::SOIL_FIELD_UNSPECIFIED)
      return absl::InvalidArgumentError("fields has an entry that names no field");
    v1::SoilValues& out = *block.add_fields();
    out.set_field(static_cast<v1::SoilField>(field));
    for (int i = 0; i < x.count * y.count * z.count; ++i) {
      const size_t cell = grid.Index(x.first + i % x.count, y.first + i / x.count % y.count,
                                     z.first + i / x.count / y.count);
      out.add_values(Value(out.field(), cell));
    }
  }
  return block;
}

}  // namespace sapwood
