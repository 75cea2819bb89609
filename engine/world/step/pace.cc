// The weather sets how fast each plant develops.
#include "engine/world/plant_life.h"
#include "engine/world/step/stages.h"

namespace sapwood {
namespace {

// `today` is needed only for a plant with a life.
float PaceOf(const WorldState& world, const std::optional<Sky>& today, int64_t hour,
             const Plant& plant) {
  if (plant.vitals.dead != 0) return plant.clock.pace;
  const bool dormant = plant.grower().IsDormant(plant.clock.At(hour));
  // Growth is the first thing that a plant without water gives up.
  if (!dormant && IsWaterWithheld(plant)) return 0;
  if (plant.life && today)
    return plant.life->phenology.Pace(plant.traits(), *today, MomentOf(plant, hour));
  // Dormancy runs by the calendar, or a cold winter would never end.
  if (dormant) return 1;
  const v1::Species& species = plant.species()->proto();
  const double warmth = (world.weather.Over(hour, 1).temperature_c - species.base_temperature_c()) /
                        (species.usual_temperature_c() - species.base_temperature_c());
  return Clamp(warmth, 0, kFastestPace);
}

std::optional<Sky> SkyIfLiving(const WorldState& world, int64_t hour) {
  return world.living ? std::optional(world.SkyOn(hour / kHoursPerDay)) : std::nullopt;
}

}  // namespace

void SetPace(const WorldState& world, int64_t hour, Plant& plant) {
  plant.clock.SetPace(hour, PaceOf(world, SkyIfLiving(world, hour), hour, plant));
}

void SetPaces(Step& step, int64_t hour) {
  const std::optional<Sky> today = SkyIfLiving(step.world, hour);
  for (const auto& plant : step.plants)
    plant->clock.SetPace(hour, PaceOf(step.world, today, hour, *plant));
}

}  // namespace sapwood
