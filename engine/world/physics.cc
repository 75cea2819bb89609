// Poses a world's plants, and runs its motion clock.
#include "absl/strings/str_cat.h"
#include "engine/core/executor.h"
#include "engine/schema/validate.h"
#include "engine/world/plant_physics.h"
#include "engine/world/world_state.h"

namespace sapwood {
namespace {

constexpr double kLongestMotion = 3600;
constexpr auto kNanosecondsPerTick = static_cast<int64_t>(kMotionTick * 1e9);

}  // namespace

void WorldState::SetPhysics(v1::Physics settings) {
  FillPresets(settings);
  for (size_t i = 0; !physics && i < plants.size(); ++i) HoldFruit(i);
  physics = std::move(settings);
}

void WorldState::HoldFruit(size_t index) {
  auto plant = std::make_shared<Plant>(*plants[index]);
  plant->ChangePhysics().posture.HoldFruit(plant->Dissect(hour()));
  plants[index] = std::move(plant);
}

void WorldState::Pose(Plant& plant, int64_t at_hour, int64_t ticks) const {
  PhysicsContext context{.on = physics.has_value(), .in_motion = physics && physics->motion()};
  RodLoads& loads = context.loads;
  loads.obstacles = obstacles;
  loads.drag = physics ? physics->drag() : 0;
  // A plant that stands above the ground hangs past its base.
  loads.ground_level = Max(obstacles.ground(), Min(plant.graph().origin.z, 0));
  if (soil != nullptr) {
    const SoilGrid& grid = soil->grid();
    loads.ground_normal = Vector3(-grid.slope_x, -grid.slope_y, 1).normalized();
    loads.ground_level = std::min(0.0, loads.ground_normal.dot(Widen(plant.graph().origin)));
  }
  plant.Pose(at_hour, context, ticks);
}

void WorldState::PoseChanged(const WorldState* before, int64_t ticks) {
  ParallelFor(plants.size(), [&](size_t i) {
    if (!physics && !plants[i]->has_physics()) return;
    if (before != nullptr) {
      const absl::StatusOr<size_t> same = before->FindPlant(plants[i]->id());
      if (same.ok() && before->plants[*same] == plants[i]) return;
    }
    auto plant = std::make_shared<Plant>(*plants[i]);
    Pose(*plant, hour(), ticks);
    plants[i] = std::move(plant);
  });
}

bool World::water_withheld() const {
  return std::ranges::any_of(state_->plants, &Plant::IsWaterWithheld);
}
bool World::in_motion() const { return state_->physics && state_->physics->motion(); }
double World::motion_seconds() const { return state_->motion_nanoseconds / 1e9; }

absl::Status World::CheckMove(double seconds) const {
  if (!(seconds >= 0 && seconds <= kLongestMotion)) {
    return absl::InvalidArgumentError(
        absl::StrCat("seconds is ", seconds, "; it must be from 0 to ", kLongestMotion));
  }
  if (seconds == 0 || in_motion()) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "the plants are always at rest; set physics.motion to let them move");
}

absl::Status World::Move(int64_t nanoseconds) {
  RETURN_IF_ERROR(CheckMove(nanoseconds / 1e9));
  auto next = std::make_shared<WorldState>(*state_);
  next->motion_nanoseconds += nanoseconds;
  const int64_t ticks = next->motion_nanoseconds / kNanosecondsPerTick -
                        state_->motion_nanoseconds / kNanosecondsPerTick;
  if (ticks > 0) next->PoseChanged(nullptr, ticks);
  state_ = std::move(next);
  return absl::OkStatus();
}

}  // namespace sapwood
