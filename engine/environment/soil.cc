#include "engine/environment/soil.h"

#include <numeric>

#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

// Of one tick, which cannot be cut short: some seconds of work.
constexpr double kMaxUpdatesPerTick = 4e9;

absl::Status Missed() {
  return absl::InvalidArgumentError("the region holds no soil that water can enter");
}

}  // namespace

Soil::Soil(v1::Soil settings, SoilGrid grid)
    : settings_(std::make_shared<const v1::Soil>(std::move(settings))),
      grid_(std::make_shared<const SoilGrid>(std::move(grid))),
      water_(grid_->size()),
      nutrients_(grid_->fertility) {}

absl::Status Soil::CheckWork() const {
  const double updates = settings_->tick_hours() * settings_->pace() / grid_->stable_hours *
                         std::max<double>(grid_->size(), 1000);
  if (updates <= kMaxUpdatesPerTick) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat(
      "one tick of this soil would take ", updates, " cell updates; the limit is ",
      kMaxUpdatesPerTick, ". Raise cell_size_m, or lower tick_hours, pace or permeability"));
}

absl::StatusOr<Soil> Soil::Create(const v1::Soil& settings, std::span<const Vec3> plants,
                                  Random random, const Limits& limits) {
  ASSIGN_OR_RETURN(SoilGrid built,
                   SoilGrid::Build(settings, plants, random, limits.max_soil_cells));
  Soil soil(settings, std::move(built));
  RETURN_IF_ERROR(soil.CheckWork());
  const SoilGrid& grid = soil.grid();
  for (size_t cell = 0; cell < grid.size(); ++cell) {
    if (grid.IsOpen(cell))
      soil.water_[cell] = Min(settings.moisture() * grid.field_capacity[cell], grid.capacity[cell]);
  }
  const v1::SoilBalance start = soil.Balance();
  soil.books_.set_water_at_start(start.water());
  soil.books_.set_nutrients_at_start(start.nutrients());
  return soil;
}

v1::SoilBalance Soil::Balance() const {
  v1::SoilBalance balance = books_;
  balance.set_water(std::accumulate(water_.begin(), water_.end(), 0.0) * litres_per_cell());
  balance.set_nutrients(std::accumulate(nutrients_.begin(), nutrients_.end(), 0.0) *
                        grid_->cell_volume());
  return balance;
}

Soil::Sample Soil::SampleAt(size_t cell, Vec3 point) const {
  const SoilGrid& grid = *grid_;
  // A closed neighbour counts as the same as this cell, so that rock and air neither draw nor
  // repel.
  const auto gradient = [&](auto value) {
    const auto along = [&](int axis) {
      const auto [before, after] = grid.Beside(cell, axis);
      return value(grid.IsOpen(after) ? after : cell) - value(grid.IsOpen(before) ? before : cell);
    };
    return Vec3{along(0) / grid.stretch, along(1) * grid.stretch, along(2)} / (2 * grid.cell_size);
  };
  Sample sample{.moisture = Moisture(cell),
                .nutrient_gradient = gradient([this](size_t at) { return nutrients_[at]; }),
                .moisture_gradient = gradient([this](size_t at) { return Min(Moisture(at), 1); })};
  const Vec3 at = grid.InCells(point);
  const Vec3 off_center =
      Vec3{at.x - floorf(at.x) - 0.5F, at.y - floorf(at.y) - 0.5F, at.z - floorf(at.z) - 0.5F} *
      grid.cell_edges();
  sample.nutrients =
      Max(nutrients_[cell] + Dot(sample.nutrient_gradient, off_center), nutrients_[cell] / 2);
  return sample;
}

SoilCells Soil::HostCells() { return grid_->Cells(water_.data(), nutrients_.data()); }

double Soil::AddWater(size_t cell, double fraction) {
  NoteChange(cell);
  return HostCells().AddWater(cell, fraction) * litres_per_cell();
}

double Soil::SetNutrients(size_t cell, float level) {
  NoteChange(cell);
  return HostCells().SetNutrients(cell, level) * grid_->cell_volume();
}

void Soil::Take(const Draught& draught) {
  books_.set_taken_up(books_.taken_up() -
                      AddWater(draught.cell, -draught.litres / litres_per_cell()));
  books_.set_nutrients_taken_up(
      books_.nutrients_taken_up() -
      SetNutrients(draught.cell, nutrients_[draught.cell] * expf(-draught.nutrient_share)));
}

absl::Status Soil::Irrigate(const v1::Irrigate& edit) {
  const SoilGrid& grid = *grid_;
  bool hit = false;
  for (int y = 0; y < grid.cells_y; ++y) {
    for (int x = 0; x < grid.cells_x; ++x) {
      int z = grid.cells_z - 1;
      while (z >= 0 && !(grid.IsOpen(grid.Index(x, y, z)) &&
                         grid.Covers(edit.region(), grid.Center(x, y, z))))
        --z;
      if (z < 0) continue;
      hit = true;
      // Poured at once, it fills the column from there down, as far as it is open.
      double left = edit.millimetres() * grid.cell_size * grid.cell_size;
      books_.set_water_added(books_.water_added() + left);
      for (; left > 0 && grid.IsOpen(grid.Index(x, y, z)); --z)
        left -= AddWater(grid.Index(x, y, z), left / litres_per_cell());
      books_.set_runoff(books_.runoff() + left);
    }
  }
  return hit ? absl::OkStatus() : Missed();
}

absl::Status Soil::Fertilise(const v1::Fertilise& edit) {
  bool hit = false;
  grid_->ForEachCell([&](size_t cell, Vec3 center) {
    if (!grid_->IsOpen(cell) || !grid_->Covers(edit.region(), center)) return;
    hit = true;
    books_.set_nutrients_added(books_.nutrients_added() +
                               SetNutrients(cell, nutrients_[cell] + edit.amount()));
  });
  return hit ? absl::OkStatus() : Missed();
}

}  // namespace sapwood
