// One tick of a soil, on either back end.
#include <algorithm>
#include <mutex>

#include "engine/core/dispatch.h"
#include "engine/environment/soil.h"
#include "engine/environment/soil_flow.h"

namespace sapwood {
namespace {

struct SoilMirrors {
  Device* device = ActiveDevice();
  Mirror<float> water, nutrients, capacity, field_capacity, permeability, diffusivity, fertility;
  Mirror<size_t> surface;
};

void DrainBorders(const SoilGrid& grid, const v1::Soil& settings, const SoilCells& cells,
                  float hours, SoilTally* tallies) {
  const auto drain = [&](size_t first, size_t width, size_t step, size_t lines) {
    Dispatch(width * lines,
             DrainKernel{cells, tallies, first, width, step, grid.layer(), hours / grid.cell_size});
  };
  if (settings.drains_below()) drain(grid.layer(), grid.layer(), 1, 1);
  if (!settings.drains_sideways()) return;
  for (const int y : {0, grid.cells_y - 1})
    drain(grid.Index(0, y, 0), grid.cells_x, 1, grid.cells_z);
  for (const int x : {0, grid.cells_x - 1})
    drain(grid.Index(x, 0, 0), grid.cells_y, grid.row(), grid.cells_z);
}

}  // namespace

// Copies of a soil share this. The first to be stepped takes the arrays, and any other sends its
// own.
class Soil::Resident {
 public:
  explicit Resident(std::unique_ptr<SoilMirrors> mirrors) : mirrors_(std::move(mirrors)) {}

  std::unique_ptr<SoilMirrors> Take() {
    const std::lock_guard lock(mutex_);
    return std::move(mirrors_);
  }

 private:
  std::mutex mutex_;
  std::unique_ptr<SoilMirrors> mirrors_;
};

void Soil::NoteChange(size_t cell) {
  if (resident_ == nullptr) return;
  changed_.push_back(cell);
  if (changed_.size() < water_.size() / 2) return;
  resident_ = nullptr;
  changed_ = {};
}

void Soil::Step(double hours, const Conditions& conditions) {
  const SoilGrid& grid = *grid_;
  std::unique_ptr<SoilMirrors> mirrors = resident_ != nullptr ? resident_->Take() : nullptr;
  const bool kept = mirrors != nullptr && mirrors->device == ActiveDevice();
  if (!kept) mirrors = std::make_unique<SoilMirrors>();
  const auto place = [kept](auto& mirror, auto& array) {
    return kept ? mirror.Place(array) : mirror.Send(array);
  };
  const SoilCells cells{place(mirrors->water, water_),
                        place(mirrors->nutrients, nutrients_),
                        place(mirrors->capacity, grid.capacity),
                        place(mirrors->field_capacity, grid.field_capacity),
                        place(mirrors->permeability, grid.permeability),
                        place(mirrors->diffusivity, grid.diffusivity),
                        place(mirrors->fertility, grid.fertility)};
  Mirrored<PatchSoilKernel::Patch> patches;
  std::ranges::sort(changed_);
  for (size_t i = 0; kept && i < changed_.size(); ++i) {
    if (const size_t cell = changed_[i]; i == 0 || cell != changed_[i - 1])
      patches.push_back({cell, water_[cell], nutrients_[cell]});
  }
  Dispatch(patches.size(), PatchSoilKernel{cells, patches.Send()});

  Advance(cells, place(mirrors->surface, grid.surface), hours, conditions);

  // Roots and the store read the host's.
  mirrors->water.Fetch(water_);
  mirrors->nutrients.Fetch(nutrients_);
  changed_.clear();
  resident_ = ActiveDevice() != nullptr ? std::make_shared<Resident>(std::move(mirrors)) : nullptr;
}

void Soil::Advance(const SoilCells& cells, const size_t* surface, double hours,
                   const Conditions& conditions) {
  const SoilGrid& grid = *grid_;
  // Rain and evaporation are the calendar's in full; only the flow between cells is slowed by
  // `pace`.
  const double flow_hours = hours * settings_->pace();
  const auto steps = static_cast<int64_t>(
      std::max({std::ceil(flow_hours / grid.stable_hours), std::ceil(hours / 72), 1.0}));
  const double per_mm_a_day = hours / 24 / steps / 1000 / grid.cell_size;
  const double rain = conditions.rain_mm_per_day * per_mm_a_day;
  const double evaporation =
      settings_->evaporation_mm_per_day() * conditions.sunshine * per_mm_a_day;
  const auto renewal = static_cast<float>(-std::expm1(-settings_->nutrient_renewal() * hours / 24));

  const size_t rows = grid.size() / grid.row();
  Mirrored<SoilTally> tallies(std::max({grid.layer(), rows, grid.row() * grid.cells_z}));
  SoilTally* placed = tallies.Send();
  const std::unique_ptr<SoilFlow> flow = SoilFlow::Over(grid, cells);
  for (int64_t step = 0; step < steps; ++step) {
    Dispatch(grid.surface.size(),
             MeetTheAirKernel{cells, surface, placed, rain, evaporation, renewal > 0});
    flow->Step(flow_hours / steps);
    DrainBorders(grid, *settings_, cells, flow_hours / steps, placed);
  }
  if (renewal > 0) Dispatch(rows, RenewKernel{cells, placed, grid.row(), renewal}, 256);
  tallies.Fetch();

  SoilTally sum{};
  for (const SoilTally& tally : tallies) {
    sum = {sum.soaked + tally.soaked, sum.evaporated + tally.evaporated,
           sum.drained + tally.drained, sum.renewed + tally.renewed, sum.leached + tally.leached};
  }
  const double fallen = rain * steps * grid.surface.size();
  books_.set_water_added(books_.water_added() + fallen * litres_per_cell());
  books_.set_runoff(books_.runoff() + (fallen - sum.soaked) * litres_per_cell());
  books_.set_evaporated(books_.evaporated() + sum.evaporated * litres_per_cell());
  books_.set_drained(books_.drained() + sum.drained * litres_per_cell());
  books_.set_nutrients_added(books_.nutrients_added() + sum.renewed * grid.cell_volume());
  books_.set_nutrients_leached(books_.nutrients_leached() + sum.leached * grid.cell_volume());
}

}  // namespace sapwood
