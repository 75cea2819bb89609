// The light on every leaf. How much of the sky and the sun a leaf sees changes slowly, so that is
// traced again only when the plants have changed or some days have passed. Both are matters of
// state, and not of how time was cut into steps.
#include "engine/world/plant_life.h"
#include "engine/world/step/stages.h"

namespace sapwood {
namespace {

constexpr uint32_t kStaleDaysForHerbs = 7;
constexpr uint32_t kStaleDaysForWood = 120;
// Changes of green area that call for a trace: on average over the plants, and in any one.
constexpr float kMeanChange = 0.25F;
constexpr float kGreatestChange = 0.65F;
constexpr float kLeastArea = 1e-4F;  // Square metres.
constexpr size_t kMostOrgans = 3000;

// Settles the plants that are due, and says whether they need the light traced.
bool SettleDue(Step& step, int64_t hour) {
  std::vector<float> changes(step.plants.size());
  ParallelFor(changes.size(), [&](size_t i) {
    if (!step.news[i].due) return;
    Plant& plant = *step.plants[i];
    plant.SettleShoots(hour);
    const float area = BodyOf(plant, plant.grown, hour).GreenArea();
    const float before = plant.life->exposure.Area();
    // A plant that has yet to be traced has no exposure at all.
    changes[i] = before == 0 ? 1
                 : area == 0 ? 0
                             : fabsf(area - before) / (Max(area, before) + kLeastArea);
  });
  float sum = 0;
  for (const float change : changes) sum += change;
  const auto is_stale = [&step](const auto& plant) {
    return IsAtWork(*plant) && plant->life->carbon.books.green_area > 0 &&
           step.light_age_days >= (plant->traits().woody ? kStaleDaysForWood : kStaleDaysForHerbs);
  };
  return !step.light_age_days || std::ranges::any_of(step.plants, is_stale) ||
         std::ranges::max(changes) > kGreatestChange ||
         sum > kMeanChange * std::ranges::count_if(step.news, &Step::News::due);
}

}  // namespace

void TraceLight(Step& step, int64_t hour) {
  const Plants& plants = step.plants;
  step.news.assign(plants.size(), {});
  if (step.light_age_days) ++*step.light_age_days;
  for (size_t i = 0; i < plants.size(); ++i)
    step.news[i].due = IsAtWork(*plants[i]) &&
                       (!step.light_age_days || plants[i]->life->memory.days_to_reckoning == 0);
  if (std::ranges::none_of(step.news, &Step::News::due) || !SettleDue(step, hour)) return;

  ParallelFor(plants.size(), [&](size_t i) {
    if (!step.news[i].due) plants[i]->SettleShoots(hour);
  });
  std::vector<physiology::Body> bodies;
  bodies.reserve(plants.size());
  for (const auto& plant : plants) bodies.push_back(BodyOf(*plant, plant->grown, hour));
  physiology::StandLight light =
      physiology::TracePlants(bodies, step.world.SkyOn(hour / kHoursPerDay), step.world.plot,
                              step.world.obstacles, kMostOrgans);
  for (size_t i = 0; i < plants.size(); ++i) {
    if (!plants[i]->life) continue;
    plants[i]->life->exposure = std::move(light.plants[i].exposure);
    step.news[i] = {IsAtWork(*plants[i]), std::move(light.plants[i].organs)};
  }
  step.light_age_days = 0;
}

}  // namespace sapwood
