// The shade by which trees and climbers steer.
#include "engine/world/step/stages.h"

namespace sapwood {
namespace {

// Adds the crowns of the eight plots around a field's own.
void AddNeighbours(const Plot& plot, std::vector<Crown>& crowns) {
  const size_t own = crowns.size();
  for (int tile = 0; tile < 9; ++tile) {
    const int x = tile % 3 - 1;
    const int y = tile / 3 - 1;
    for (size_t i = 0; i < own && (x != 0 || y != 0); ++i) {
      std::vector<ShadeSource> sources = crowns[i].sources();
      for (ShadeSource& source : sources)
        source.position += Vec3{x * plot.size_x, y * plot.size_y, 0};
      crowns.emplace_back(std::move(sources));
    }
  }
}

}  // namespace

absl::Status ShareNearShade(Step& step, int64_t hour) {
  if (std::ranges::none_of(step.seekers, [](const auto& one) { return one.second->AwaitsLight(); }))
    return absl::OkStatus();
  const Plants& plants = step.plants;
  std::vector<Crown> crowns(plants.size());
  ParallelFor(plants.size(), [&](size_t i) {
    crowns[i] = Crown(plants[i]->grower().CastShade(plants[i]->clock.At(hour), plants[i]->grown));
  });
  if (step.world.plot) AddNeighbours(*step.world.plot, crowns);
  const LightField field(LightSettings(step.world.light), std::move(crowns), step.world.obstacles);
  return InParallel(plants.size(), [&](size_t i) {
    Plant& plant = *plants[i];
    if (const auto* prober = plant.grower().As<ShadeProber>(); prober != nullptr && !plant.life)
      plant.vitals.shade = 1 - field.OpenSky(i, prober->ShadeProbe(plant.grown));
    auto* seeker = plant.grower().As<LightSeeker>();
    if (seeker == nullptr) return absl::OkStatus();
    return seeker->TakeLight(field, i, plant.clock.At(hour), plant.grown,
                             step.world.Around(step.budget, plant));
  });
}

}  // namespace sapwood
