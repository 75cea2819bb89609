// The passing of time.
#include <cmath>

#include "absl/strings/str_cat.h"
#include "engine/core/executor.h"
#include "engine/core/status_macros.h"
#include "engine/world/world_state.h"

namespace sapwood {
namespace {

using Plants = std::vector<std::shared_ptr<Plant>>;

// Returns the error of the lowest index, if any.
absl::Status InParallel(size_t count, const std::function<absl::Status(size_t)>& task) {
  std::vector<absl::Status> results(count);
  ParallelFor(count, [&](size_t i) { results[i] = task(i); });
  for (const absl::Status& result : results) RETURN_IF_ERROR(result);
  return absl::OkStatus();
}

// Keeps the index of leaves equal to what the plants hold at the start of each hour, whenever the
// step began.
class FoliageKeeper {
 public:
  const Foliage& Update(const Plants& plants) {
    bool stale = !foliage_.has_value();
    for (size_t i = 0; i < seen_.size(); ++i)
      stale |= seen_[i].epoch != plants[i]->grower().foliage_epoch();
    if (stale) {
      float leaf_length = 0.01F;
      for (const auto& plant : plants)
        leaf_length = Max(leaf_length, plant->species()->model->LeafLength());
      foliage_.emplace(leaf_length);
      seen_.assign(plants.size(), {});
    }
    for (size_t i = 0; i < plants.size(); ++i) {
      const Seen now{plants[i]->graph().next_part_id, plants[i]->grower().foliage_epoch()};
      if (now.next_id != seen_[i].next_id)
        plants[i]->grower().AddFoliage(seen_[i].next_id, *foliage_);
      seen_[i] = now;
    }
    return *foliage_;
  }

 private:
  struct Seen {
    PartId next_id = 0;
    uint64_t epoch = 0;
  };

  std::optional<Foliage> foliage_;
  std::vector<Seen> seen_;
};

// One step's working copies of the plants.
class Stepper {
 public:
  explicit Stepper(const WorldState& world)
      : world_(world), budget_(world.Budget()), plants_(world.plants.size()) {
    ParallelFor(plants_.size(),
                [&](size_t i) { plants_[i] = std::make_shared<Plant>(*world.plants[i]); });
  }

  // Plants that avoid each other meet every hour. Others go their own ways for a day at a time, or
  // until one needs the light shared out.
  int64_t NextMeeting(int64_t hour) const {
    int64_t next = hour + (world_.avoidance ? 1 : kHoursPerDay);
    for (const auto& plant : plants_)
      next = std::min(next, plant->HourOfAge(plant->grower().NextNeedForLight()));
    return std::max(next, hour + 1);
  }

  // The stages of the simulation, up to `hour`.
  absl::Status RunTo(int64_t hour) {
    FindDuePlants(hour);
    if (due_.empty()) return absl::OkStatus();
    RETURN_IF_ERROR(Grow(hour, SenseSurroundings()));
    return ShareLight(hour);
  }

  std::vector<std::shared_ptr<const Plant>> Finish(int64_t hour) {
    ParallelFor(plants_.size(), [&](size_t i) {
      plants_[i]->grower().Settle(plants_[i]->AgeAt(hour), plants_[i]->graph());
    });
    return {plants_.begin(), plants_.end()};
  }

 private:
  void FindDuePlants(int64_t hour) {
    due_.clear();
    for (const auto& plant : plants_) {
      if (plant->grower().NextEvent() <= plant->AgeAt(hour)) due_.push_back(plant.get());
    }
  }

  Surroundings SenseSurroundings() {
    Surroundings around = world_.Around(budget_);
    if (world_.avoidance) {
      around.avoidance = &*world_.avoidance;
      around.foliage = &foliage_.Update(plants_);
    }
    return around;
  }

  absl::Status Grow(int64_t hour, const Surroundings& around) {
    return InParallel(due_.size(), [&](size_t i) { return due_[i]->Grow(hour, around); });
  }

  absl::Status ShareLight(int64_t hour) {
    if (std::ranges::none_of(due_,
                             [](const Plant* plant) { return plant->grower().AwaitsLight(); }))
      return absl::OkStatus();
    std::vector<Crown> crowns(plants_.size());
    ParallelFor(plants_.size(), [&](size_t i) {
      crowns[i] =
          Crown(plants_[i]->grower().CastShade(plants_[i]->AgeAt(hour), plants_[i]->graph()));
    });
    const LightField field(LightSettings(world_.light), std::move(crowns), world_.obstacles);
    return InParallel(plants_.size(),
                      [&](size_t i) { return plants_[i]->TakeLight(field, i, budget_); });
  }

  const WorldState& world_;
  PartBudget budget_;
  Plants plants_;
  std::vector<Plant*> due_;
  FoliageKeeper foliage_;
};

}  // namespace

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

absl::Status World::StepTo(Nanodays time, const KeepStepping& keep_stepping) {
  if (time < now() || time > kEndOfTime)
    return absl::InvalidArgumentError("a step must go forward, and end within ten million days");
  auto next = std::make_shared<WorldState>(*state_);
  next->now = time;
  int64_t hour = state_->hour();
  if (hour < HourAt(time)) {
    Stepper stepper(*state_);
    while (hour < next->hour()) {
      hour = std::min(stepper.NextMeeting(hour), next->hour());
      RETURN_IF_ERROR(stepper.RunTo(hour));
      const Nanodays reached = hour * kNanodaysPerDay / kHoursPerDay;
      if (hour < next->hour() && keep_stepping && !keep_stepping(reached)) next->now = reached;
    }
    next->plants = stepper.Finish(hour);
  }
  state_ = std::move(next);
  return absl::OkStatus();
}

}  // namespace sapwood
