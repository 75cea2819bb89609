// The weather sets how fast each plant develops.
#include "engine/world/plant_life.h"
#include "engine/world/step/stages.h"

namespace sapwood {
namespace {

// `today` is needed only for a plant with a life.
void SetPaceUnder(const WorldState& world, const std::optional<Sky>& today, int64_t hour,
                  Plant& plant) {
  if (plant.vitals.dead != 0) return;
  const bool dormant = plant.grower().IsDormant(plant.clock.At(hour));
  const v1::Species& species = plant.species()->proto();
  float pace = 0;
  if (!dormant && IsWaterWithheld(plant)) {
    // Growth is the first thing that a plant without water gives up.
  } else if (plant.life && today) {
    pace = plant.life->phenology.Pace(plant.traits(), *today, MomentOf(plant, hour));
  } else {
    const double warmth =
        (world.weather.Over(hour, 1).temperature_c - species.base_temperature_c()) /
        (species.usual_temperature_c() - species.base_temperature_c());
    // Dormancy runs by the calendar, or a cold winter would never end.
    pace = dormant ? 1 : Clamp(warmth, 0, kFastestPace);
  }
  plant.clock.SetPace(hour, pace);
}

std::optional<Sky> SkyIfLiving(const WorldState& world, int64_t hour) {
  return world.living ? std::optional(world.SkyOn(hour / kHoursPerDay)) : std::nullopt;
}

}  // namespace

void SetPace(const WorldState& world, int64_t hour, Plant& plant) {
  SetPaceUnder(world, SkyIfLiving(world, hour), hour, plant);
}

void SetPaces(Step& step, int64_t hour) {
  const std::optional<Sky> today = SkyIfLiving(step.world, hour);
  for (const auto& plant : step.plants) SetPaceUnder(step.world, today, hour, *plant);
}

}  // namespace sapwood
