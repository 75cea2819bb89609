// The water in plants that are wilting or recovering.
#include "engine/physics/hydration.h"
#include "engine/world/plant_physics.h"
#include "engine/world/step/stages.h"

namespace sapwood {

void TurnWater(Step& step, int64_t hour) {
  if (IsSunriseOrSunset(hour)) step.world.TurnWater(step.Those(IsWaterChanging), hour);
}

}  // namespace sapwood
