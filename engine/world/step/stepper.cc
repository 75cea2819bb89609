// The passing of time.
#include <cmath>

#include "absl/strings/str_cat.h"
#include "engine/core/executor.h"
#include "engine/physics/hydration.h"
#include "engine/world/plant_physics.h"
#include "engine/world/step/stages.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

class Stepper {
 public:
  explicit Stepper(const WorldState& world) : step_(world) {}

  // Plants that avoid each other meet every hour. Others go their own ways until midnight, the
  // soil's next tick, the hour at which one needs the light shared out, or sunset if one's water is
  // changing.
  int64_t NextMeeting(int64_t hour) const {
    const WorldState& world = step_.world;
    const auto next_multiple = [hour](int64_t hours) { return (hour / hours + 1) * hours; };
    int64_t next = next_multiple(world.avoidance ? 1 : kHoursPerDay);
    for (size_t i = 0; world.soil != nullptr && i < world.soil->blocks().size(); ++i)
      next = std::min(next, next_multiple(world.soil->blocks()[i].settings().tick_hours()));
    for (const auto& [index, seeker] : step_.seekers)
      next = std::min(next, step_.plants[index]->clock.HourOf(seeker->NextNeedForLight()));
    for (const auto& plant : step_.plants) {
      if (IsWaterChanging(*plant)) next = std::min(next, NextSunriseOrSunset(hour));
    }
    return std::max(next, hour + 1);
  }

  // The stages of the simulation, up to `hour`. Each sets what the others meet in the span after
  // it.
  absl::Status RunTo(int64_t hour) {
    RETURN_IF_ERROR(GrowShoots(step_, hour));
    RETURN_IF_ERROR(ShareNearShade(step_, hour));
    TurnWater(step_, hour);
    RETURN_IF_ERROR(StepSoilAndRoots(step_, hour));
    if (hour % kHoursPerDay != 0) return absl::OkStatus();
    if (step_.world.living) {
      FixCarbon(step_, hour);
      RETURN_IF_ERROR(FollowSeasons(step_, hour));
      TraceLight(step_, hour);
      ShareCarbon(step_, hour);
    }
    SetPaces(step_, hour);
    return Manage(step_, hour);
  }

  absl::Status Finish(int64_t hour, bool pose, WorldState& next) {
    const Plants& plants = step_.plants;
    for (const auto& plant : plants) {
      if (!plant->roots || plant->graph().next_part_id <= rhizomorph::kFirstRootId) continue;
      return absl::ResourceExhaustedError(
          absl::StrCat("plant ", plant->id(), " would use over ", rhizomorph::kFirstRootId,
                       " ids above ground, the limit for a plant with roots"));
    }
    ParallelFor(plants.size(), [&](size_t i) { plants[i]->Settle(hour); });
    if (pose) step_.world.Pose(step_.Those([](const Plant&) { return true; }), hour);
    next.plants.assign(plants.begin(), plants.end());
    next.light_age_days = step_.light_age_days;
    if (step_.soil != nullptr) next.soil = step_.soil;
    return absl::OkStatus();
  }

 private:
  Step step_;
};

}  // namespace

absl::Status WorldState::GrowFrom(const WorldState& before, const KeepStepping& keep_stepping,
                                  bool show_if_early) {
  int64_t at = before.hour();
  if (at >= hour()) return absl::OkStatus();
  const Nanodays goal = now;
  Stepper stepper(before);
  while (at < hour()) {
    at = std::min(stepper.NextMeeting(at), hour());
    RETURN_IF_ERROR(stepper.RunTo(at));
    const Nanodays reached = at * kNanodaysPerDay / kHoursPerDay;
    if (at < hour() && keep_stepping && !keep_stepping(reached)) now = reached;
  }
  return stepper.Finish(at, show_if_early || now == goal, *this);
}

absl::StatusOr<Nanodays> World::TimeAfter(double days) const {
  const double most = std::min(state_->limits.max_step_days,
                               static_cast<double>(kEndOfTime - now()) / kNanodaysPerDay);
  if (!(days >= 0 && days <= most))
    return absl::InvalidArgumentError(
        absl::StrCat("days is ", days, "; it must be from 0 to ", most));
  return now() + std::llround(days * kNanodaysPerDay);
}

absl::Status World::Step(double days) {
  ASSIGN_OR_RETURN(const Nanodays time, TimeAfter(days));
  return StepTo(time);
}

absl::Status World::StepTo(Nanodays time, const KeepStepping& keep_stepping, bool show_if_early) {
  if (time < now() || time > kEndOfTime)
    return absl::InvalidArgumentError("a step must go forward, and end within ten million days");
  RETURN_IF_ERROR(state_->weather.CheckCovers(HourAt(time)));
  auto next = std::make_shared<WorldState>(*state_);
  next->now = time;
  RETURN_IF_ERROR(next->GrowFrom(*state_, keep_stepping, show_if_early));
  state_ = std::move(next);
  return absl::OkStatus();
}

}  // namespace sapwood
