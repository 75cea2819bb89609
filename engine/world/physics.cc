// Poses a world's plants. motion.cc moves them in time.
#include "absl/strings/str_cat.h"
#include "engine/core/executor.h"
#include "engine/environment/shapes.h"
#include "engine/physics/air.h"
#include "engine/physics/particles.h"
#include "engine/world/sway.h"
#include "engine/world/world_state.h"
#include "proto/schema/validate.h"

namespace sapwood {

void WorldState::SetPhysics(v1::Physics settings) {
  FillPresets(settings);
  for (size_t i = 0; !physics && i < plants.size(); ++i) HoldFruit(i);
  for (size_t i = 0; in_motion() && !settings.motion() && i < plants.size(); ++i) {
    if (!IsSupple(*plants[i])) continue;
    auto plant = std::make_shared<Plant>(*plants[i]);
    plant->Cut(hour(), SetInPlace(plant->grown, plant->grower().As<Supple>()->mutable_particles()),
               {});
    plants[i] = std::move(plant);
  }
  physics = std::move(settings);
}

void WorldState::HoldFruit(size_t index) {
  auto plant = std::make_shared<Plant>(*plants[index]);
  ChangePhysics(*plant).posture.HoldFruit(Dissect(*plant, hour()));
  plants[index] = std::move(plant);
}

absl::Status WorldState::SetWind(v1::Wind settings) {
  for (const v1::Emitter& emitter : settings.emitters()) {
    if (const float speed = Length(ToVec3(emitter.velocity()));
        !(speed >= 0.1F && speed <= kFastestAir)) {
      return absl::InvalidArgumentError(absl::StrCat("an emitter's velocity is ", speed,
                                                     " m/s; it must be from 0.1 to ", kFastestAir));
    }
  }
  FillPresets(settings);
  wind = std::move(settings);
  if (wind->emitters().empty()) air = nullptr;
  return absl::OkStatus();
}

float WorldState::GroundOf(const Plant& plant) const {
  return Max(obstacles.ground(), Min(plant.graph().origin.z, 0));
}

PhysicsContext WorldState::ContextOf(const Plant& plant) const {
  PhysicsContext context{.on = physics.has_value(), .in_motion = in_motion()};
  RodLoads& loads = context.loads;
  loads.obstacles = obstacles;
  loads.drag = physics ? physics->drag() : 0;
  if (wind) loads.gusts = GustsOf(*wind, motion_nanoseconds / 1e9);
  loads.ground_level = GroundOf(plant);
  if (soil != nullptr) {
    const SoilGrid& grid = soil->whole().grid();
    loads.ground_normal = Vector3(-grid.slope_x, -grid.slope_y, 1).normalized();
    loads.ground_level = std::min(0.0, loads.ground_normal.dot(Widen(plant.graph().origin)));
  }
  return context;
}

void WorldState::PoseChanged(const WorldState* before) {
  std::vector<Plant*> changed(plants.size());
  ParallelFor(plants.size(), [&](size_t i) {
    if (!physics && !plants[i]->physics) return;
    if (before != nullptr) {
      const absl::StatusOr<size_t> same = before->FindPlant(plants[i]->id());
      if (same.ok() && before->plants[*same] == plants[i]) return;
    }
    auto plant = std::make_shared<Plant>(*plants[i]);
    changed[i] = plant.get();
    plants[i] = std::move(plant);
  });
  std::erase(changed, nullptr);
  Pose(changed, hour());
}

bool World::water_withheld() const {
  return std::ranges::any_of(state_->plants,
                             [](const auto& plant) { return IsWaterWithheld(*plant); });
}
const v1::Wind* World::wind() const { return state_->wind ? &*state_->wind : nullptr; }
const v1::Sunlight& World::sun() const { return state_->sun; }

}  // namespace sapwood
