// One tick of a soil, on either back end.
#include <algorithm>
#include <mutex>

#include "engine/core/dispatch.h"
#include "engine/environment/soil.h"
#include "engine/environment/soil_flow.h"
#include "engine/environment/soil_materials.h"

namespace sapwood {
namespace {

// A storm soaks in as far as this, in metres, and lasts so many hours.
constexpr float kStormDepth = 0.3F;
constexpr float kStormHours = 6;
constexpr double kPuddles = 8;  // Millimetres, which stay until they can soak in.
// The share of its nitrogen that waterlogged soil loses in a day at 20 degrees.
constexpr double kDenitrification = 0.04;

constexpr float kHeldAsAmmonium = 0.3F;  // Of its fertility.

struct SoilMirrors {
  Device* device = ActiveDevice();
  Mirror<float> water, nutrients, capacity, field_capacity, permeability, diffusivity, fertility,
      wilting_point;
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

void Soil::Step(double hours, const SoilWeather& weather, std::span<const Shadow> shadows) {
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
                        place(mirrors->fertility, grid.fertility),
                        place(mirrors->wilting_point, grid.wilting_point),
                        weather.living ? kHeldAsAmmonium : 0};
  Mirrored<PatchSoilKernel::Patch> patches;
  std::ranges::sort(changed_);
  for (size_t i = 0; kept && i < changed_.size(); ++i) {
    if (const size_t cell = changed_[i]; i == 0 || cell != changed_[i - 1])
      patches.push_back({cell, water_[cell], nutrients_[cell]});
  }
  Dispatch(patches.size(), PatchSoilKernel{cells, patches.Send()});

  Advance(cells, hours, weather, shadows);

  // Roots and the store read the host's.
  mirrors->water.Fetch(water_);
  mirrors->nutrients.Fetch(nutrients_);
  changed_.clear();
  resident_ = ActiveDevice() != nullptr ? std::make_shared<Resident>(std::move(mirrors)) : nullptr;
}

// For each column. A plant's shadow moves with the sun, and so covers half of twice its area.
std::vector<float> Soil::OpenSky(std::span<const Shadow> shadows) const {
  const SoilGrid& grid = *grid_;
  std::vector<float> open(grid.surface.size(), 1);
  double everywhere = 0;
  for (const Shadow& shadow : shadows) {
    if (grid.wraps) {
      everywhere += shadow.area / (open.size() * grid.cell_area());
      continue;
    }
    const float side = ceilf(sqrtf(2 * shadow.area) / grid.cell_size + 1e-3F) * grid.cell_size;
    const Vec3 half{side / 2, side / 2, 0};
    grid.ForEachColumnIn({shadow.center - half, shadow.center + half},
                         [&](size_t column) { open[column] -= shadow.area / (side * side); });
  }
  for (float& share : open) share = Max(share - everywhere, 0);
  return open;
}

// The curve-number rule, with a retention that follows from the soil: the room near its top, and
// what sinks past that during the storm.
double Soil::StormRunoff(size_t top, double rain_mm) const {
  const SoilGrid& grid = *grid_;
  float room = 0;
  float sinking = INFINITY;
  size_t cell = top;
  for (int i = 0; i * grid.cell_size < kStormDepth && grid.IsOpen(cell); ++i) {
    room += Max(grid.capacity[cell] - water_[cell], 0) *
            Min(grid.cell_size, kStormDepth - i * grid.cell_size);
    sinking = Min(sinking,
                  grid.true_permeability[cell] * (grid.capacity[cell] - grid.field_capacity[cell]));
    cell -= grid.layer();
  }
  const double retention = 1000 * (room + sinking * kStormHours);
  const double excess = rain_mm - kPuddles - 0.2 * retention;
  return excess > 0 ? excess * excess / (excess + retention) : 0;
}

void Soil::Advance(const SoilCells& cells, double hours, const SoilWeather& weather,
                   std::span<const Shadow> shadows) {
  const SoilGrid& grid = *grid_;
  // Rain and evaporation are the calendar's in full; only the flow between cells is slowed by
  // `pace`.
  const double days = hours / 24;
  const double flow_hours = hours * settings_->pace();
  const auto steps = static_cast<int64_t>(
      std::max({std::ceil(flow_hours / grid.stable_hours), std::ceil(hours / 72), 1.0}));
  const double per_mm_a_day = days / steps / 1000 / grid.cell_size;
  const std::vector<float> open = OpenSky(shadows);
  const double rain = weather.rain_mm_per_day;
  Mirrored<SoilTop> tops;
  for (size_t column = 0; column < open.size(); ++column) {
    const size_t top = grid.surface[column];
    if (grid.IsHollow(top)) continue;
    const double soaking = rain - (weather.living && rain > 0 ? StormRunoff(top, rain) : 0);
    const double drying = settings_->evaporation_mm_per_day() * weather.dryness * open[column];
    tops.push_back({static_cast<uint32_t>(top), static_cast<float>(soaking * per_mm_a_day),
                    static_cast<float>(drying * per_mm_a_day)});
  }

  const size_t rows = grid.size() / grid.row();
  Mirrored<SoilTally> tallies(std::max({grid.layer(), rows, grid.row() * grid.cells_z}));
  SoilTally* placed = tallies.Send();
  const double renewal = settings_->nutrient_renewal();
  const MeetTheAirKernel meet_the_air{cells, tops.Send(), placed, !weather.living && renewal > 0};
  const std::unique_ptr<SoilFlow> flow = SoilFlow::Over(grid, cells);
  for (int64_t step = 0; step < steps; ++step) {
    Dispatch(tops.size(), meet_the_air);
    flow->Step(flow_hours / steps);
    DrainBorders(grid, *settings_, cells, flow_hours / steps, placed);
  }
  const auto share = [days](double rate) { return static_cast<float>(-std::expm1(-rate * days)); };
  if (weather.living) {
    // Microbes work twice as fast with ten degrees, and stop in frozen soil.
    const float warmth =
        exp2f((Min(weather.temperature_c, 32) - 20) / 10) * SmoothStep(0, 5, weather.temperature_c);
    Dispatch(rows,
             MineraliseKernel{cells, placed, grid.row(), share(renewal * warmth),
                              share(kDenitrification * warmth)},
             256);
  } else if (renewal > 0) {
    Dispatch(rows, RenewKernel{cells, placed, grid.row(), share(renewal)}, 256);
  }
  if (weather.ample_water) Dispatch(rows, TopUpKernel{cells, placed, grid.row()}, 256);
  tallies.Fetch();

  const auto sum = [&tallies](double SoilTally::* amount) {
    double total = 0;
    for (const SoilTally& tally : tallies) total += tally.*amount;
    return total;
  };
  const double fallen = rain * per_mm_a_day * steps * tops.size();
  const double evaporated = sum(&SoilTally::evaporated) * litres_per_cell();
  evaporated_litres_a_day_ = evaporated / days;
  books_.set_water_added(books_.water_added() +
                         (fallen + sum(&SoilTally::topped_up)) * litres_per_cell());
  books_.set_runoff(books_.runoff() + (fallen - sum(&SoilTally::soaked)) * litres_per_cell());
  books_.set_evaporated(books_.evaporated() + evaporated);
  books_.set_drained(books_.drained() + sum(&SoilTally::drained) * litres_per_cell());
  books_.set_nutrients_added(books_.nutrients_added() +
                             sum(&SoilTally::renewed) * grid.cell_volume());
  books_.set_nutrients_leached(books_.nutrients_leached() +
                               sum(&SoilTally::leached) * grid.cell_volume());
  v1::SoilNitrogen& nitrogen = *books_.mutable_nitrogen();
  nitrogen.set_denitrified_kg(nitrogen.denitrified_kg() + sum(&SoilTally::denitrified) *
                                                              grid.cell_volume() *
                                                              kNitrogenPerLevel);
}

}  // namespace sapwood
