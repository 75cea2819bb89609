// The motion clock: rods, climbers and the air that moves them.
#include "absl/strings/str_cat.h"
#include "engine/core/executor.h"
#include "engine/physics/air.h"
#include "engine/physics/particles.h"
#include "engine/world/plant_physics.h"
#include "engine/world/world_state.h"

namespace sapwood {
namespace {

constexpr double kLongestMotion = 3600;
constexpr auto kNanosecondsPerTick = static_cast<int64_t>(kMotionTick * 1e9);
constexpr int kTicksPerParticleTick = 6;

// One call's working copies of the plants and the air.
class Mover {
 public:
  explicit Mover(WorldState& world)
      : world_(world),
        wind_(world.wind.value_or(v1::Wind())),
        air_particles_(world.air ? *world.air : std::vector<AirParticle>()),
        air_(wind_, world.obstacles, Random(world.seed), air_particles_),
        plants_(world.plants.size()) {
    ParallelFor(plants_.size(),
                [&](size_t i) { plants_[i] = std::make_shared<Plant>(*world.plants[i]); });
    std::vector<Vine> vines;
    for (const auto& plant : plants_) {
      if (plant->is_climber()) {
        vines.push_back(plant->AsVine(world.hour(), world.GroundOf(*plant)));
        climbers_.push_back(plant.get());
      } else if (plant->graph().nodes.size() > 0) {
        swaying_.push_back({plant.get()});
      }
    }
    particles_.emplace(std::move(vines), world.obstacles, world.physics->drag());
    ParallelFor(swaying_.size(), [&](size_t i) {
      swaying_[i].sway =
          swaying_[i].plant->BeginSway(world.hour(), world.ContextOf(*swaying_[i].plant));
    });
    size_t count = particles_->size();
    for (Swaying& one : swaying_)
      one.first_sail = std::exchange(count, count + one.sway->rods.pose().size());
    sails_.resize(air_.is_calm() ? 0 : count);
  }

  void Tick(int64_t tick) {
    const bool particles_move = (tick + 1) % kTicksPerParticleTick == 0;
    if (!particles_move && swaying_.empty()) return;
    if (!sails_.empty()) {
      if (particles_move) particles_->SetSails(sails_);
      ParallelFor(swaying_.size(), [&](size_t i) {
        swaying_[i].sway->rods.SetSails(&sails_[swaying_[i].first_sail]);
      });
      air_.Blow(sails_, tick * kMotionTick, kParticleTick, breezes_);
    }
    ParallelFor(swaying_.size(), [&](size_t i) {
      swaying_[i].sway->rods.Move(kMotionTick,
                                  breezes_.empty() ? nullptr : &breezes_[swaying_[i].first_sail]);
    });
    if (!particles_move) return;
    particles_->Step(breezes_);
    air_.Step(sails_, breezes_, tick / kTicksPerParticleTick, kParticleTick);
  }

  void Finish() {
    const std::vector<std::vector<int32_t>> gone = particles_->Finish();
    ParallelFor(climbers_.size(), [&](size_t i) {
      if (!gone[i].empty()) climbers_[i]->Cut(world_.hour(), gone[i], {});
      climbers_[i]->ShowWater(world_.hour(), /*set_turgor=*/false);
    });
    ParallelFor(swaying_.size(), [&](size_t i) { swaying_[i].plant->EndSway(*swaying_[i].sway); });
    world_.plants.assign(plants_.begin(), plants_.end());
    world_.air = std::make_shared<const std::vector<AirParticle>>(std::move(air_particles_));
  }

 private:
  struct Swaying {
    Plant* plant;
    std::unique_ptr<Sway> sway;
    size_t first_sail = 0;
  };

  WorldState& world_;
  const v1::Wind wind_;
  std::vector<AirParticle> air_particles_;
  Air air_;
  std::vector<std::shared_ptr<Plant>> plants_;
  std::vector<Plant*> climbers_;
  std::vector<Swaying> swaying_;
  std::optional<ParticleSystem> particles_;
  std::vector<Sail> sails_;  // The particles', then the rods'.
  std::vector<Breeze> breezes_;
};

}  // namespace

bool World::in_motion() const { return state_->in_motion(); }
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
  const int64_t first = state_->motion_nanoseconds / kNanosecondsPerTick;
  const int64_t end = next->motion_nanoseconds / kNanosecondsPerTick;
  if (first < end) {
    Mover mover(*next);
    for (int64_t tick = first; tick < end; ++tick) mover.Tick(tick);
    mover.Finish();
  }
  state_ = std::move(next);
  return absl::OkStatus();
}

}  // namespace sapwood
