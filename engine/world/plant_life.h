// What is done to the life of a plant that grows by what it gets.
#pragma once

#include "engine/world/world_state.h"

namespace sapwood {

// Of `graph`, which is the plant's as grown or as posed. Valid while the plant is unchanged.
physiology::Body BodyOf(const Plant& plant, const PlantGraph& graph, int64_t hour);
physiology::Moment MomentOf(const Plant& plant, int64_t hour);

// Whether light, carbon and the weather act on it now.
inline bool IsAtWork(const Plant& plant) {
  return plant.life && plant.vitals.dead == 0 && !plant.traits().inert && !plant.IsSown();
}

// These two take a settled plant off the schedule, and put it back.
void StartLife(const WorldState& world, bool from_seed, Plant& plant);
absl::Status EndLife(const WorldState& world, Plant& plant);

// Pays for a plant's growth and hands its grower a new ration. Its shoots are settled. `light` is
// as Rationed::Feed takes it.
void Reckon(int64_t hour, std::span<const float> light, Plant& plant);

// The carbon of a settled plant that has a life, were it reckoned now.
physiology::Carbon CarbonNow(const Plant& plant, int64_t hour);

}  // namespace sapwood
