// Gives a world its soil and weather, and its plants their roots.
#include "absl/strings/str_cat.h"
#include "engine/formats/management_table.h"
#include "engine/formats/soil_profile.h"
#include "engine/formats/weather_table.h"
#include "engine/world/plant_roots.h"
#include "engine/world/soil_extent.h"
#include "engine/world/step/stages.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/validate.h"

namespace sapwood {
namespace {

std::vector<Vec3> BasesOf(std::span<const std::shared_ptr<const Plant>> plants) {
  std::vector<Vec3> bases(plants.size());
  std::ranges::transform(plants, bases.begin(),
                         [](const auto& plant) { return plant->graph().origin; });
  return bases;
}

absl::Status ReadProfile(v1::Soil& settings, std::vector<std::string>& warnings) {
  if (settings.has_profile_file()) {
    if (!settings.profile().empty())
      return absl::InvalidArgumentError("soil takes a profile or a profile_file, not both");
    ASSIGN_OR_RETURN(*settings.mutable_profile(),
                     ReadSoilProfile(settings.profile_file(), warnings));
    settings.clear_profile_file();
  }
  if (settings.profile().empty()) return absl::OkStatus();
  if (settings.type() != v1::SOIL_TYPE_UNSPECIFIED)
    warnings.emplace_back("soil.type has no effect, since the soil has a profile");
  return CheckProfile(settings.profile());
}

absl::StatusOr<Management> ReadManagement(v1::Management settings, WorldState& world) {
  if (settings.has_file()) {
    if (!settings.applications().empty())
      return absl::InvalidArgumentError("management takes applications or a file, not both");
    ASSIGN_OR_RETURN(*settings.mutable_applications(),
                     ReadManagementTable(settings.file(), world.warnings));
    settings.clear_file();
  }
  return Management::Create(std::move(settings), world.calendar);
}

}  // namespace

absl::StatusOr<const Land*> WorldState::FindSoil() const {
  if (soil == nullptr)
    return absl::FailedPreconditionError(
        "the world has no soil; give its scene one, or add one with the edit add_soil");
  return soil.get();
}

absl::Status WorldState::AddSoil(v1::Soil settings) {
  if (soil != nullptr) return absl::FailedPreconditionError("the world already has soil");
  RETURN_IF_ERROR(ReadProfile(settings, warnings));
  FillPresets(settings);
  FitSoil(*this, settings);
  RETURN_IF_ERROR(Validate(settings));
  ASSIGN_OR_RETURN(Land made, Land::Create(settings, BasesOf(plants), FindGardens(*this, 0),
                                           Random(seed).For(0), limits));
  soil = std::make_shared<const Land>(std::move(made));
  return FitIn(0);
}

absl::Status WorldState::SetGround(const v1::Scene& scene) {
  ample = {std::ranges::count(scene.ample(), v1::RESOURCE_WATER) > 0,
           std::ranges::count(scene.ample(), v1::RESOURCE_NITROGEN) > 0};
  RETURN_IF_ERROR(scene.has_soil() || scene.has_management() ? AddSoil(scene.soil()) : FitIn(0));
  if (soil == nullptr && !scene.ample().empty())
    warnings.emplace_back("ample has no effect without soil, where plants want for nothing");
  if (!scene.has_management()) return absl::OkStatus();
  ASSIGN_OR_RETURN(management, ReadManagement(scene.management(), *this));
  auto managed = std::make_shared<Land>(*soil);
  soil = managed;
  return management.Apply(0, *managed);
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
  if (soil != nullptr && soil->settings().beds()) {
    auto land = std::make_shared<Land>(*soil);
    RETURN_IF_ERROR(land->MakeBeds(FindGardens(*this, first_plant), BasesOf(plants),
                                   Random(seed).For(0), limits));
    soil = std::move(land);
  }
  PartBudget budget = Budget();
  size_t rootless = 0;
  for (size_t i = first_plant; i < plants.size(); ++i) {
    auto plant = std::make_shared<Plant>(*plants[i]);
    SetPace(*this, hour(), *plant);
    if (soil != nullptr && soil->Find(plant->graph().origin - UnitZ() * 1e-3F)) {
      if (!plant->roots) {
        plant->TakeRoot(hour(), rhizomorph::RootSystem(RootRandom(plant->id())));
        RETURN_IF_ERROR(CatchUpRoots(*soil, hour(), budget, *plant));
      }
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
