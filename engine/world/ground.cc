// Gives a world its soil and weather, and its plants their roots.
#include "absl/strings/str_cat.h"
#include "engine/formats/weather_table.h"
#include "engine/world/soil_extent.h"
#include "engine/world/step/stages.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/validate.h"

namespace sapwood {

absl::StatusOr<const Soil*> WorldState::FindSoil() const {
  if (soil == nullptr)
    return absl::FailedPreconditionError(
        "the world has no soil; give its scene one, or add one with the edit add_soil");
  return soil.get();
}

absl::Status WorldState::AddSoil(v1::Soil settings) {
  if (soil != nullptr) return absl::FailedPreconditionError("the world already has soil");
  FillPresets(settings);
  FitSoil(*this, settings);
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
    ASSIGN_OR_RETURN(v1::Weather table, ReadWeatherTable(settings.file(), warnings));
    settings.clear_file();
    table.MergeFrom(settings);
    settings = std::move(table);
  }
  const auto warn_if_unused = [&](bool given, const char* field, auto has) {
    if (given && !settings.days().empty() && std::ranges::all_of(settings.days(), has))
      warnings.push_back(absl::StrCat("weather.", field,
                                      " has no effect, since the table gives it for every day"));
  };
  warn_if_unused(settings.has_temperature_c(), "temperature_c", &v1::WeatherDay::has_temperature_c);
  warn_if_unused(settings.has_rain_mm_per_day(), "rain_mm_per_day", &v1::WeatherDay::has_rain_mm);
  warn_if_unused(settings.has_radiation_mj_per_m2(), "radiation_mj_per_m2",
                 &v1::WeatherDay::has_radiation_mj_per_m2);
  if (!settings.has_estimate_radiation())
    settings.set_estimate_radiation(!settings.has_radiation_mj_per_m2());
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
