// The stages of a step, a file each, and the working copies that they share.
#pragma once

#include <functional>

#include "engine/core/executor.h"
#include "engine/world/step/foliage_keeper.h"
#include "engine/world/world_state.h"

namespace sapwood {

struct Step {
  explicit Step(const WorldState& before);

  template <typename Condition>
  std::vector<Plant*> Those(Condition condition) const {
    std::vector<Plant*> chosen;
    for (const auto& plant : plants) {
      if (condition(*plant)) chosen.push_back(plant.get());
    }
    return chosen;
  }

  // The world has soil.
  Land& OwnSoil() {
    if (soil == nullptr) soil = std::make_shared<Land>(*world.soil);
    return *soil;
  }

  const WorldState& world;
  PartBudget budget;
  Plants plants;                                         // Unsettled.
  std::vector<std::pair<size_t, LightSeeker*>> seekers;  // With their indices in `plants`.
  FoliageKeeper foliage;
  std::shared_ptr<Land> soil;  // Null until OwnSoil.
  // For each plant. They follow from its roots, and are kept only to spare the work.
  std::vector<std::optional<RootZone>> zones;
  std::optional<uint32_t> light_age_days;

  // What a midnight's light leaves for its budget, for each plant.
  struct News {
    bool due = false;          // It is settled, and is to be reckoned.
    std::vector<float> light;  // As Rationed::Feed takes it.
  };
  std::vector<News> news;
};

// Returns the error of the lowest index, if any.
absl::Status InParallel(size_t count, const std::function<absl::Status(size_t)>& task);

// Each does what is due by `hour`.
absl::Status GrowShoots(Step& step, int64_t hour);
absl::Status ShareNearShade(Step& step, int64_t hour);
void TurnWater(Step& step, int64_t hour);
absl::Status StepSoilAndRoots(Step& step, int64_t hour);

// These come at midnight. The first four leave alone a plant that is under the schedule.
void FixCarbon(Step& step, int64_t hour);
absl::Status FollowSeasons(Step& step, int64_t hour);
void TraceLight(Step& step, int64_t hour);
void ShareCarbon(Step& step, int64_t hour);
void SetPaces(Step& step, int64_t hour);
absl::Status Manage(Step& step, int64_t hour);

// The most days of development that warmth brings in one of the calendar, under the schedule.
inline constexpr float kFastestPace = 1.5F;

// Sets what a plant whose water is changing loses until the next sunrise or sunset.
void FeelAir(const WorldState& world, int64_t hour, Plant& plant);

// Sets a plant's pace for the rest of the day.
void SetPace(const WorldState& world, int64_t hour, Plant& plant);

}  // namespace sapwood
