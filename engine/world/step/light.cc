// The light on every leaf. How much of the sky and the sun a leaf sees changes slowly, so that is
// traced again only when the plants have changed or some days have passed. Both are matters of
// state, and not of how time was cut into steps. Stands that are too far apart to shade each other
// are traced apart, so that neither changes the other's sampling.
#include "engine/core/footprints.h"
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

// A plant's shade is neglected from this many heights past its crown, or this many metres.
constexpr float kShadeHeights = 2.5F;
constexpr float kLeastReach = 1.5F;
constexpr size_t kMostStands = 32;

using Stand = std::vector<size_t>;  // Indices of plants.

float ShadeReach(const PlantGraph& graph) {
  Box box{graph.origin, graph.origin};
  for (const Vec3 base : graph.nodes.base) box.Add(base);
  float organ = 0;
  for (const float scale : graph.organs.scale) organ = Max(organ, scale);
  const Vec3 out = Max(box.high - graph.origin, graph.origin - box.low);
  return Max(out.x, out.y) + organ + kShadeHeights * (Max(box.high.z, box.size().z) + organ);
}

std::vector<Stand> FindStands(const Step& step) {
  std::vector<Box> shades;
  shades.reserve(step.plants.size());
  for (const auto& plant : step.plants) {
    const float reach = Max(plant->life->memory.shade_reach, kLeastReach);
    shades.push_back(
        {plant->grown.origin - Vec3{reach, reach, 0}, plant->grown.origin + Vec3{reach, reach, 0}});
  }
  const std::vector<Box> joined = JoinOverlapping(shades, step.world.plot ? 1 : kMostStands);
  std::vector<Stand> stands(joined.size());
  for (size_t i = 0; i < shades.size(); ++i) {
    // Far from the origin, rounding may leave a box too small to overlap anything.
    const auto box = std::find_if(joined.begin(), joined.end() - 1,
                                  [&](const Box& one) { return Overlap(one, shades[i]); });
    stands[box - joined.begin()].push_back(i);
  }
  return stands;
}

// Settles the plants that are due, and returns how much the green area of each has changed.
std::vector<float> SettleDue(Step& step, int64_t hour) {
  std::vector<float> changes(step.plants.size());
  ParallelFor(changes.size(), [&](size_t i) {
    if (!step.news[i].due && step.light_age_days) return;
    Plant& plant = *step.plants[i];
    plant.SettleShoots(hour);
    plant.life->memory.shade_reach = ShadeReach(plant.grown);
    if (!step.news[i].due) return;
    const float area = BodyOf(plant, plant.grown, hour).GreenArea();
    const float before = plant.life->exposure.Area();
    // A plant that has yet to be traced has no exposure at all.
    changes[i] = before == 0 ? 1
                 : area == 0 ? 0
                             : fabsf(area - before) / (Max(area, before) + kLeastArea);
  });
  return changes;
}

bool NeedsTrace(const Step& step, const Stand& stand, std::span<const float> changes) {
  if (!step.light_age_days) return true;
  float sum = 0;
  int due = 0;
  bool urgent = false;
  for (const size_t i : stand) {
    const Plant& plant = *step.plants[i];
    sum += changes[i];
    due += step.news[i].due ? 1 : 0;
    urgent |= changes[i] > kGreatestChange ||
              (IsAtWork(plant) && plant.life->carbon.books.green_area > 0 &&
               *step.light_age_days - plant.life->memory.traced_on >=
                   (plant.traits().woody ? kStaleDaysForWood : kStaleDaysForHerbs));
  }
  return due > 0 && (urgent || sum > kMeanChange * due);
}

void Trace(Step& step, const Stand& stand, int64_t hour) {
  const Plants& plants = step.plants;
  ParallelFor(stand.size(), [&](size_t i) {
    if (!step.news[stand[i]].due) plants[stand[i]]->SettleShoots(hour);
  });
  std::vector<physiology::Body> bodies;
  bodies.reserve(stand.size());
  for (const size_t i : stand) bodies.push_back(BodyOf(*plants[i], plants[i]->grown, hour));
  physiology::StandLight light =
      physiology::TracePlants(bodies, step.world.SkyOn(hour / kHoursPerDay), step.world.plot,
                              step.world.obstacles, kMostOrgans);
  for (size_t i = 0; i < stand.size(); ++i) {
    Plant& plant = *plants[stand[i]];
    plant.life->exposure = std::move(light.plants[i].exposure);
    plant.life->memory.traced_on = step.light_age_days.value_or(0);
    step.news[stand[i]] = {IsAtWork(plant), std::move(light.plants[i].organs)};
  }
}

}  // namespace

void TraceLight(Step& step, int64_t hour) {
  const Plants& plants = step.plants;
  step.news.assign(plants.size(), {});
  if (step.light_age_days) ++*step.light_age_days;
  for (size_t i = 0; i < plants.size(); ++i)
    step.news[i].due = IsAtWork(*plants[i]) &&
                       (!step.light_age_days || plants[i]->life->memory.days_to_reckoning == 0);
  if (std::ranges::none_of(step.news, &Step::News::due)) return;
  const std::vector<float> changes = SettleDue(step, hour);
  for (const Stand& stand : FindStands(step)) {
    if (NeedsTrace(step, stand, changes)) Trace(step, stand, hour);
  }
  if (!step.light_age_days) step.light_age_days = 0;
}

}  // namespace sapwood
