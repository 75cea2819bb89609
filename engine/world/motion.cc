// The motion clock: rods, climbers and the air that moves them.
#include "absl/strings/str_cat.h"
#include "engine/physics/air.h"
#include "engine/physics/particles.h"
#include "engine/physics/rod_batch.h"
#include "engine/world/sway.h"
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
      if (IsSupple(*plant)) {
        vines.push_back(AsVine(*plant, world.hour(), world.GroundOf(*plant)));
        climbers_.push_back(plant.get());
      } else if (plant->graph().nodes.size() > 0) {
        swaying_.push_back(plant.get());
      }
    }
    particles_.emplace(std::move(vines), world.obstacles, world.physics->drag());
    sways_ = world.BeginSways(swaying_, world.hour());
    size_t count = particles_->size();
    std::vector<Rods*> rods;
    for (const auto& sway : sways_) {
      first_sails_.push_back(std::exchange(count, count + sway->rods.pose().size()));
      rods.push_back(&sway->rods);
    }
    if (world.BendsOnDevice()) batch_.emplace(std::move(rods));
    sails_.resize(air_.is_calm() ? 0 : count);
    breezes_.resize(sails_.size());
  }

  void Tick(int64_t tick) {
    const bool particles_move = (tick + 1) % kTicksPerParticleTick == 0;
    if (!particles_move && swaying_.empty()) return;
    if (!sails_.empty()) Blow(tick, particles_move);
    MoveRods();
    if (!particles_move) return;
    particles_->Step(breezes_.PlaceAll());
    air_.Step(sails_.PlaceAll(), breezes_.PlaceAll(), tick / kTicksPerParticleTick, kParticleTick);
  }

  void Finish() {
    const std::vector<std::vector<int32_t>> gone = particles_->Finish();
    ParallelFor(climbers_.size(), [&](size_t i) {
      if (!gone[i].empty()) climbers_[i]->Cut(world_.hour(), gone[i], {});
      ShowWater(*climbers_[i], world_.hour(), /*set_turgor=*/false);
    });
    if (batch_) batch_->Fetch();
    ParallelFor(swaying_.size(), [&](size_t i) { EndSway(*swaying_[i], *sways_[i]); });
    world_.plants.assign(plants_.begin(), plants_.end());
    world_.air = std::make_shared<const std::vector<AirParticle>>(std::move(air_particles_));
  }

 private:
  void Blow(int64_t tick, bool on_particles) {
    const size_t first_rod = particles_->size();
    if (on_particles) particles_->SetSails(sails_);
    if (batch_) {
      batch_->SetSails(sails_.Place() + first_rod);
    } else {
      ParallelFor(sways_.size(),
                  [&](size_t i) { sways_[i]->rods.SetSails(&sails_[first_sails_[i]]); });
    }
    const size_t first = on_particles ? 0 : first_rod;
    sails_.Send(first, batch_ ? first_rod : sails_.size());
    air_.Blow(sails_.PlaceAll().subspan(first), tick * kMotionTick, kParticleTick,
              breezes_.PlaceAll().subspan(first));
  }

  void MoveRods() {
    const size_t first_rod = particles_->size();
    if (batch_)
      return batch_->Move(kMotionTick, breezes_.empty() ? nullptr : breezes_.Place() + first_rod);
    breezes_.Fetch(first_rod);
    ParallelFor(sways_.size(), [&](size_t i) {
      sways_[i]->rods.Move(kMotionTick, breezes_.empty() ? nullptr : &breezes_[first_sails_[i]]);
    });
  }

  WorldState& world_;
  const v1::Wind wind_;
  std::vector<AirParticle> air_particles_;
  Air air_;
  std::vector<std::shared_ptr<Plant>> plants_;
  std::vector<Plant*> climbers_;
  std::vector<Plant*> swaying_;
  std::vector<std::unique_ptr<Sway>> sways_;
  std::vector<size_t> first_sails_;
  std::optional<RodBatch> batch_;
  std::optional<ParticleSystem> particles_;
  Mirrored<Sail> sails_;  // The particles', then the rods'.
  Mirrored<Breeze> breezes_;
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
