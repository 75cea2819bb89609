// The light on a world as it stands, for those who look.
#include "engine/world/plant_life.h"

namespace sapwood {
namespace {

constexpr size_t kMostOrgans = 100'000;

SceneLight Trace(const WorldState& world) {
  const Sky today = world.SkyOn(world.hour() / kHoursPerDay);
  std::vector<physiology::Body> bodies;
  bodies.reserve(world.plants.size());
  for (const auto& plant : world.plants)
    bodies.push_back(BodyOf(*plant, plant->graph(), world.hour()));
  physiology::StandLight traced =
      physiology::TracePlants(bodies, today, world.plot, world.obstacles, kMostOrgans);

  SceneLight light{.open_mj_per_m2 = today.light()};
  for (physiology::PlantLight& plant : traced.plants) {
    light.intercepted += plant.exposure.whole.Over(today);
    for (float& share : light.organs.emplace_back(std::move(plant.organs))) share *= today.light();
  }
  light.absorbed = light.intercepted * physiology::AbsorbedShare(traced.recollision);
  // Scattered light leaves a sparse canopy either way, and a dense one by its top.
  const double scattered = light.intercepted - light.absorbed;
  light.reflected = scattered * (1 + traced.recollision) / 2;
  light.transmitted = scattered - light.reflected;
  if (world.plot)
    light.transmitted += world.plot->area() * today.light() - traced.shadow.Over(today);
  return light;
}

}  // namespace

const SceneLight& World::Light() const {
  LightCache& cache = state_->light_cache;
  {
    const std::lock_guard lock(cache.mutex);
    if (cache.light != nullptr) return *cache.light;
  }
  // Tracing runs tasks that may ask for the light too, so it holds no lock.
  auto light = std::make_unique<const SceneLight>(Trace(*state_));
  const std::lock_guard lock(cache.mutex);
  if (cache.light == nullptr) cache.light = std::move(light);
  return *cache.light;
}

}  // namespace sapwood
