// The water in plants that are wilting or recovering.
#include "engine/environment/evapotranspiration.h"
#include "engine/physics/hydration.h"
#include "engine/world/plant_physics.h"
#include "engine/world/step/stages.h"
#include "engine/world/sway.h"

namespace sapwood {

void FeelAir(const WorldState& world, int64_t hour, Plant& plant) {
  // The water path of a rooted plant sets what it loses, unless it is cut off from that.
  if (!IsWaterChanging(plant) || (plant.roots && !IsWaterWithheld(plant))) return;
  // The daylight that starts at sunrise is that of the next day's noon.
  const Sky day = world.SkyOn((hour + kHoursPerDay / 4) / kHoursPerDay);
  ChangePhysics(plant).hydration.SetDraw(Dryness(ReferenceEt(day)));
}

void TurnWater(Step& step, int64_t hour) {
  if (!IsSunriseOrSunset(hour)) return;
  const std::vector<Plant*> changing = step.Those(IsWaterChanging);
  step.world.TurnWater(changing, hour);
  for (Plant* plant : changing) FeelAir(step.world, hour, *plant);
}

}  // namespace sapwood
