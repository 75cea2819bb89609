// The soil's tick: water and nitrogen move, and roots grow and draw on them.
#include "engine/world/plant_roots.h"
#include "engine/world/step/stages.h"
#include "engine/world/uptake.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

// For each block of the soil, if its tick ends at `hour`.
using Ticks = std::vector<std::optional<TickWeather>>;

Ticks StepBlocks(Step& step, int64_t hour) {
  Ticks ticks(step.soil->blocks().size());
  std::vector<Shadow> shadows;
  for (size_t i = 0; i < ticks.size(); ++i) {
    Soil& block = step.soil->blocks()[i];
    const int64_t hours = block.settings().tick_hours();
    if (hour % hours != 0) continue;
    const TickWeather& weather = ticks[i].emplace(step.world, hour - hours, hours);
    for (size_t plant = shadows.size(); plant < step.plants.size(); ++plant)
      shadows.push_back(
          {step.plants[plant]->grown.origin, ShadowOf(*step.plants[plant], weather.sky)});
    block.Step(hours, weather.soil, shadows);
  }
  return ticks;
}

// A plant keeps the time of the block that it stands in.
const TickWeather* TickOf(const Plant& plant, const Land& land, const Ticks& ticks) {
  const std::optional<Land::Spot> spot = land.Find(plant.grown.origin - UnitZ() * 1e-3F);
  const std::optional<TickWeather>& tick = ticks[spot ? spot->block : 0];
  return tick ? &*tick : nullptr;
}

// Keeps its zone up to date, or empty while it does not drink.
absl::Status TendRoots(Step& step, int64_t hour, bool ticks, Plant& plant,
                       std::optional<RootZone>& zone) {
  if (!Drinks(plant, hour)) {
    zone.reset();
    if (!plant.roots || !ticks) return absl::OkStatus();
    plant.vitals.rooted_to = plant.clock.At(hour);
    plant.thirst.Rest();
    if (plant.vitals.dead == 0) SupplyWater(plant, hour, {}, 1, /*gradually=*/false);
    return absl::OkStatus();
  }
  if (ticks) {
    plant.vitals.greatest_leaf_area = Max(plant.vitals.greatest_leaf_area, LeafAreaOf(plant, hour));
    ASSIGN_OR_RETURN(const bool grown, GrowRoots(*step.soil, hour, step.budget, plant));
    if (grown) zone.reset();
  }
  if (!zone) zone = ZoneOf(plant, *step.soil);
  return absl::OkStatus();
}

}  // namespace

absl::Status StepSoilAndRoots(Step& step, int64_t hour) {
  const auto is_due = [hour](const Soil& block) {
    return hour % block.settings().tick_hours() == 0;
  };
  if (step.world.soil == nullptr || std::ranges::none_of(step.world.soil->blocks(), is_due))
    return absl::OkStatus();
  Land& land = step.OwnSoil();
  const Ticks ticks = StepBlocks(step, hour);
  const Plants& plants = step.plants;
  step.zones.resize(plants.size());
  RETURN_IF_ERROR(InParallel(plants.size(), [&](size_t i) {
    return TendRoots(step, hour, TickOf(*plants[i], land, ticks) != nullptr, *plants[i],
                     step.zones[i]);
  }));

  RootCrowd crowd(land);
  std::vector<Uptake> uptakes;
  for (size_t i = 0; i < plants.size(); ++i) {
    if (!step.zones[i]) continue;
    crowd.Add(*plants[i], *step.zones[i]);
    if (const TickWeather* weather = TickOf(*plants[i], land, ticks))
      uptakes.emplace_back(step.world, *weather, *step.zones[i], *plants[i]);
  }
  ParallelFor(uptakes.size(), [&](size_t i) { uptakes[i].Ask(land, crowd, hour); });
  for (Uptake& uptake : uptakes) uptake.Take(land);
  ParallelFor(uptakes.size(), [&](size_t i) { uptakes[i].Finish(hour); });
  return absl::OkStatus();
}

absl::Status Manage(Step& step, int64_t hour) {
  const int64_t day = hour / kHoursPerDay;
  if (step.world.soil == nullptr || !step.world.management.HasAny(day)) return absl::OkStatus();
  return step.world.management.Apply(day, step.OwnSoil());
}

}  // namespace sapwood
