// Gives a world its soil and weather, and its plants their roots.
#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "engine/formats/weather_table.h"
#include "engine/species/root_presets.h"
#include "engine/world/step/stages.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/validate.h"

namespace sapwood {
namespace {

constexpr double kUsualCells = 400'000;

// Fills in what the settings leave to the plants.
void FitToPlants(std::span<const std::shared_ptr<const Plant>> plants, v1::Soil& settings) {
  Box bounds;
  float reach = plants.empty() ? 1 : 0;
  bool woody = false;
  for (const auto& plant : plants) {
    bounds.Add(plant->graph().origin);
    reach = Max(reach, plant->species()->proto().roots().reach());
    woody |= IsWoody(plant->species()->proto());
  }
  float depth = 1.25F * reach;
  for (const auto& plant : plants) {
    const Nodes& nodes = plant->graph().nodes;
    for (size_t row = 0; plant->roots && row < nodes.size(); ++row) {
      bounds.Add(nodes.tip(row));
      depth = Max(depth, 0.5F * reach - nodes.tip(row).z);
    }
  }
  if (!settings.has_center()) SetVector(bounds.center(), settings.mutable_center());
  if (!settings.has_size())
    SetVector({bounds.size().x + 2 * reach, bounds.size().y + 2 * reach, depth},
              settings.mutable_size());
  const Vec3 size = ToVec3(settings.size());
  if (!settings.has_cell_size_m())
    settings.set_cell_size_m(std::min(
        5.0, std::max({reach / 16.0, 0.1, std::cbrt(size.x * size.y * size.z / kUsualCells)})));
  if (!settings.has_tick_hours()) settings.set_tick_hours(woody ? 730 : kHoursPerDay);
  if (!settings.has_pace()) settings.set_pace(woody ? 24.0 / 730 : 1);
}

}  // namespace

absl::StatusOr<const Soil*> WorldState::FindSoil() const {
  if (soil == nullptr)
    return absl::FailedPreconditionError(
        "the world has no soil; give its scene one, or add one with the edit add_soil");
  return soil.get();
}

absl::Status WorldState::AddSoil(v1::Soil settings) {
  if (soil != nullptr) return absl::FailedPreconditionError("the world already has soil");
  FillPresets(settings);
  FitToPlants(plants, settings);
  RETURN_IF_ERROR(Validate(settings));
  std::vector<Vec3> bases(plants.size());
  std::ranges::transform(plants, bases.begin(),
                         [](const auto& plant) { return plant->graph().origin; });
  ASSIGN_OR_RETURN(Soil made, Soil::Create(settings, bases, Random(seed).For(0), limits));
  soil = std::make_shared<const Soil>(std::move(made));
  return FitIn(0);
}

absl::Status WorldState::SetWeather(v1::Weather settings) {
  if (settings.has_file()) {
    if (!settings.days().empty())
      return absl::InvalidArgumentError("weather takes days or a file, not both");
    ASSIGN_OR_RETURN(*settings.mutable_days(), ReadWeatherTable(settings.file(), warnings));
    settings.clear_file();
  }
  weather = Weather(std::move(settings), hour() / kHoursPerDay * kHoursPerDay);
  return absl::OkStatus();
}

absl::Status WorldState::FitIn(size_t first_plant) {
  const auto needs_soil = [](const std::shared_ptr<const Plant>& plant) {
    return plant->roots || plant->grower().As<RootBalancer>() != nullptr;
  };
  if (soil == nullptr && std::any_of(plants.begin() + first_plant, plants.end(), needs_soil))
    return AddSoil({});
  size_t rootless = 0;
  for (size_t i = first_plant; i < plants.size(); ++i) {
    auto plant = std::make_shared<Plant>(*plants[i]);
    SetPace(*this, hour(), *plant);
    const std::optional<size_t> cell =
        soil == nullptr ? std::nullopt
                        : soil->grid().CellAt(plant->graph().origin - UnitZ() * 1e-3F);
    if (cell && soil->grid().IsOpen(*cell)) {
      if (!plant->roots) plant->TakeRoot(hour(), rhizomorph::RootSystem(RootRandom(plant->id())));
    } else if (needs_soil(plant)) {
      return absl::InvalidArgumentError(
          absl::StrCat("plant ", plant->id(), " needs soil, but stands outside it or on rock"));
    } else if (soil != nullptr) {
      ++rootless;
    }
    plants[i] = std::move(plant);
  }
  if (rootless > 0)
    warnings.push_back(absl::StrCat(
        rootless,
        " plants stand outside the soil or on rock; they grow without roots, wanting for nothing"));
  return absl::OkStatus();
}

Random WorldState::RootRandom(uint32_t plant_id) const {
  return Random(seed).For(plant_id).For(PlantStream::kRoots);
}

}  // namespace sapwood
