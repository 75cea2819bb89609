// The passing of time.
#include <cmath>

#include "absl/strings/str_cat.h"
#include "engine/core/executor.h"
#include "engine/physics/hydration.h"
#include "engine/world/world_state.h"
#include "proto/schema/status_macros.h"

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

// One step's working copies of the plants and the soil.
class Stepper {
 public:
  explicit Stepper(const WorldState& world)
      : world_(world), budget_(world.Budget()), plants_(world.plants.size()) {
    ParallelFor(plants_.size(), [&](size_t i) {
      plants_[i] = std::make_shared<Plant>(*world.plants[i]);
      plants_[i]->Unsettle();
    });
  }

  // Plants that avoid each other meet every hour. Others go their own ways until midnight, the
  // soil's next tick, the hour at which one needs the light shared out, or sunset if one's water is
  // changing.
  int64_t NextMeeting(int64_t hour) const {
    const auto next_multiple = [hour](int64_t hours) { return (hour / hours + 1) * hours; };
    int64_t next = next_multiple(world_.avoidance ? 1 : kHoursPerDay);
    if (world_.soil != nullptr)
      next = std::min(next, next_multiple(world_.soil->settings().tick_hours()));
    for (const auto& plant : plants_) {
      next = std::min(next, plant->HourOfDevelopment(plant->grower().NextNeedForLight()));
      if (plant->IsWaterChanging()) next = std::min(next, NextSunriseOrSunset(hour));
    }
    return std::max(next, hour + 1);
  }

  // The stages of the simulation, up to `hour`. Each sets what the others meet in the span after
  // it.
  absl::Status RunTo(int64_t hour) {
    RETURN_IF_ERROR(GrowShoots(hour));
    RETURN_IF_ERROR(ShareLight(hour));
    TurnWater(hour);
    RETURN_IF_ERROR(StepSoilAndRoots(hour));
    FollowWeather(hour);
    return absl::OkStatus();
  }

  absl::Status Finish(int64_t hour, bool pose, WorldState& next) {
    for (const auto& plant : plants_) {
      if (!plant->has_roots() || plant->graph().next_part_id <= rhizomorph::kFirstRootId) continue;
      return absl::ResourceExhaustedError(
          absl::StrCat("plant ", plant->id(), " would use over ", rhizomorph::kFirstRootId,
                       " ids above ground, the limit for a plant with roots"));
    }
    ParallelFor(plants_.size(), [&](size_t i) { plants_[i]->Settle(hour); });
    if (pose) world_.Pose(Those([](const Plant&) { return true; }), hour);
    next.plants.assign(plants_.begin(), plants_.end());
    if (soil_ != nullptr) next.soil = soil_;
    return absl::OkStatus();
  }

 private:
  template <typename Condition>
  std::vector<Plant*> Those(Condition condition) const {
    std::vector<Plant*> chosen;
    for (const auto& plant : plants_) {
      if (std::invoke(condition, *plant)) chosen.push_back(plant.get());
    }
    return chosen;
  }

  absl::Status GrowShoots(int64_t hour) {
    due_.clear();
    for (const auto& plant : plants_) {
      if (plant->grower().NextEvent() <= plant->DevelopmentAt(hour)) due_.push_back(plant.get());
    }
    if (due_.empty()) return absl::OkStatus();
    Surroundings around = world_.Around(budget_);
    if (world_.avoidance) {
      around.avoidance = &*world_.avoidance;
      around.foliage = &foliage_.Update(plants_);
    }
    return InParallel(due_.size(), [&](size_t i) { return due_[i]->Grow(hour, around); });
  }

  absl::Status ShareLight(int64_t hour) {
    if (std::ranges::none_of(due_,
                             [](const Plant* plant) { return plant->grower().AwaitsLight(); }))
      return absl::OkStatus();
    std::vector<Crown> crowns(plants_.size());
    ParallelFor(plants_.size(), [&](size_t i) {
      crowns[i] = Crown(
          plants_[i]->grower().CastShade(plants_[i]->DevelopmentAt(hour), plants_[i]->graph()));
    });
    const LightField field(LightSettings(world_.light), std::move(crowns), world_.obstacles);
    return InParallel(plants_.size(), [&](size_t i) {
      return plants_[i]->TakeLight(hour, field, i, world_.Around(budget_));
    });
  }

  // Roots all sense the same soil, and only then drink from it, in order.
  absl::Status StepSoilAndRoots(int64_t hour) {
    if (world_.soil == nullptr || hour % world_.soil->settings().tick_hours() != 0)
      return absl::OkStatus();
    if (soil_ == nullptr) soil_ = std::make_shared<Soil>(*world_.soil);
    const int64_t hours = soil_->settings().tick_hours();
    const Conditions conditions = world_.weather.Over(hour - hours, hours);
    soil_->Step(hours, conditions);
    std::vector<std::vector<Draught>> draughts(plants_.size());
    RETURN_IF_ERROR(InParallel(plants_.size(), [&](size_t i) {
      ASSIGN_OR_RETURN(draughts[i], plants_[i]->FeelSoil(hour, *soil_, conditions, budget_));
      return absl::OkStatus();
    }));
    for (const std::vector<Draught>& of_plant : draughts) {
      for (const Draught& draught : of_plant) soil_->Take(draught);
    }
    return absl::OkStatus();
  }

  void TurnWater(int64_t hour) {
    if (IsSunriseOrSunset(hour)) world_.TurnWater(Those(&Plant::IsWaterChanging), hour);
  }

  void FollowWeather(int64_t hour) {
    if (hour % kHoursPerDay != 0) return;
    const Conditions day = world_.weather.Over(hour, 1);
    for (const auto& plant : plants_) plant->FollowWeather(hour, day);
  }

  const WorldState& world_;
  PartBudget budget_;
  Plants plants_;
  std::vector<Plant*> due_;
  FoliageKeeper foliage_;
  std::shared_ptr<Soil> soil_;  // Copied at its first tick.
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

absl::Status World::StepTo(Nanodays time, const KeepStepping& keep_stepping, bool show_if_early) {
  if (time < now() || time > kEndOfTime)
    return absl::InvalidArgumentError("a step must go forward, and end within ten million days");
  RETURN_IF_ERROR(state_->weather.CheckCovers(HourAt(time)));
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
    RETURN_IF_ERROR(stepper.Finish(hour, show_if_early || next->now == time, *next));
  }
  state_ = std::move(next);
  return absl::OkStatus();
}

}  // namespace sapwood
