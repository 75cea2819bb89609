// The weather sets how fast each plant develops.
#include "engine/world/plant_physics.h"
#include "engine/world/step/stages.h"

namespace sapwood {

void SetPace(const WorldState& world, int64_t hour, Plant& plant) {
  if (plant.vitals.dead != 0) return;
  const v1::Species& species = plant.species()->proto();
  const double warmth = (world.weather.Over(hour, 1).temperature_c - species.base_temperature_c()) /
                        (species.usual_temperature_c() - species.base_temperature_c());
  // Dormancy runs by the calendar, or a cold winter would never end. Growth is the first thing
  // that a plant without water gives up.
  plant.clock.SetPace(hour, plant.grower().IsDormant(plant.clock.At(hour)) ? 1
                            : IsWaterWithheld(plant)                       ? 0
                                                     : Clamp(warmth, 0, kFastestPace));
}

void SetPaces(Step& step, int64_t hour) {
  if (hour % kHoursPerDay != 0) return;
  for (const auto& plant : step.plants) SetPace(step.world, hour, *plant);
}

}  // namespace sapwood
