// The passing of time.
#include <cmath>

#include "absl/strings/str_cat.h"
#include "engine/core/executor.h"
#include "engine/core/status_macros.h"
#include "engine/world/world_state.h"

namespace sapwood {
namespace {

using Plants = std::vector<std::shared_ptr<Plant>>;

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

  // Plants that sense each other meet every hour. Others go their own ways for a day at a time.
  int64_t hours_between_meetings() const { return world_.avoidance ? 1 : kHoursPerDay; }

  // The stages of the simulation, up to `hour`.
  absl::Status RunTo(int64_t hour) {
    FindDuePlants(hour);
    if (due_.empty()) return absl::OkStatus();
    return Grow(hour, SenseSurroundings());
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
    std::vector<absl::Status> results(due_.size());
    ParallelFor(due_.size(), [&](size_t i) {
      results[i] = due_[i]->grower().Advance(due_[i]->AgeAt(hour), due_[i]->graph(), around);
    });
    for (const absl::Status& result : results) RETURN_IF_ERROR(result);
    return absl::OkStatus();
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
      hour = std::min(hour + stepper.hours_between_meetings(), next->hour());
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
