// The shade by which trees and climbers steer.
#include "engine/world/step/stages.h"

namespace sapwood {

absl::Status ShareNearShade(Step& step, int64_t hour) {
  if (std::ranges::none_of(step.seekers, [](const auto& one) { return one.second->AwaitsLight(); }))
    return absl::OkStatus();
  const Plants& plants = step.plants;
  std::vector<Crown> crowns(plants.size());
  ParallelFor(plants.size(), [&](size_t i) {
    crowns[i] = Crown(plants[i]->grower().CastShade(plants[i]->clock.At(hour), plants[i]->grown));
  });
  const LightField field(LightSettings(step.world.light), std::move(crowns), step.world.obstacles);
  return InParallel(plants.size(), [&](size_t i) {
    Plant& plant = *plants[i];
    if (const auto* prober = plant.grower().As<ShadeProber>())
      plant.vitals.shade = 1 - field.OpenSky(i, prober->ShadeProbe(plant.grown));
    auto* seeker = plant.grower().As<LightSeeker>();
    if (seeker == nullptr) return absl::OkStatus();
    Surroundings around = step.world.Around(step.budget);
    around.vigour = plant.vitals.Vigour();
    return seeker->TakeLight(field, i, plant.clock.At(hour), plant.grown, around);
  });
}

}  // namespace sapwood
