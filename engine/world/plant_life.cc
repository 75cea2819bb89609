#include "engine/world/plant_life.h"

#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

// What a seedling's first leaves are granted, before anything is known of its supply.
constexpr float kFirstShare = 0.05F;

}  // namespace

physiology::Body BodyOf(const Plant& plant, const PlantGraph& graph, int64_t hour) {
  const std::vector<PartId>& ids = graph.nodes.id;
  const size_t segments =
      plant.roots ? std::ranges::lower_bound(ids, rhizomorph::kFirstRootId) - ids.begin()
                  : ids.size();
  return {graph, segments, plant.species()->compiled->organ_sizes, plant.clock.At(hour)};
}

physiology::Moment MomentOf(const Plant& plant, int64_t hour) {
  physiology::Moment now{plant.clock.At(hour), plant.AgeAt(hour)};
  const auto* yearly = plant.grower().As<Yearly>();
  if (const double turn = yearly != nullptr ? yearly->NextTurn(now.development) : kNever;
      turn != kNever)
    now.year = {plant.grower().IsDormant(now.development), turn};
  return now;
}

void StartLife(const WorldState& world, bool from_seed, Plant& plant) {
  const int64_t hour = world.hour();
  const Sky today = world.SkyOn(hour / kHoursPerDay);
  physiology::Life& life = plant.life.emplace();
  life.phenology.Begin(plant.traits(), today, MomentOf(plant, hour), from_seed);
  life.carbon.Endow(plant.traits(), BodyOf(plant, plant.grown, hour), 0);
  life.memory.light = today.light();
  life.ration.limited = 1;
  life.ration.leaf_area = life.carbon.books.green_area;
  plant.vitals.shade = 0;
  auto* grower = plant.grower().As<Rationed>();
  if (grower == nullptr || plant.traits().woody || plant.clock.At(hour) > 0) return;
  life.ration.leaves = kFirstShare;
  plant.Unsettle();
  grower->Feed(life.ration, {}, 0, plant.grown);
  plant.Settle(hour);
}

absl::Status EndLife(const WorldState& world, Plant& plant) {
  const double age = plant.clock.At(world.hour());
  plant.life.reset();
  plant.Unsettle();
  if (auto* grower = plant.grower().As<Rationed>()) grower->Feed({}, {}, age, plant.grown);
  if (auto* grower = plant.grower().As<Wintering>();
      grower != nullptr && grower->IsBare() && plant.vitals.dead == 0) {
    PartBudget budget = world.Budget();
    RETURN_IF_ERROR(grower->SetBare(false, age, plant.grown, world.Around(budget)));
  }
  plant.Settle(world.hour());
  return absl::OkStatus();
}

void Reckon(int64_t hour, std::span<const float> light, Plant& plant) {
  auto* grower = plant.grower().As<Rationed>();
  plant.life->Reckon(plant.traits(), BodyOf(plant, plant.grown, hour), grower != nullptr,
                     plant.IsDormant(hour), plant.thirst.turgor);
  if (grower != nullptr) grower->Feed(plant.life->ration, light, plant.clock.At(hour), plant.grown);
}

physiology::Carbon CarbonNow(const Plant& plant, int64_t hour) {
  physiology::Carbon carbon = plant.life->carbon;
  const physiology::Body body = BodyOf(plant, plant.grown, hour);
  if (carbon.books.days == 0) {
    carbon.Follow(plant.traits(), body);
  } else {
    Ration ration = plant.life->ration;
    carbon.Reckon(plant.traits(), body, plant.grower().As<Rationed>() != nullptr,
                  plant.IsDormant(hour), ration);
  }
  return carbon;
}

}  // namespace sapwood
