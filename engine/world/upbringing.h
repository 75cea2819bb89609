// How the plants of a planting start: as seeds, seedlings or transplants, and of which cultivar.
#pragma once

#include "engine/world/world_state.h"

namespace sapwood {

// Refuses what is impossible, and warns of what will have no effect.
absl::Status CheckUpbringing(const v1::Planting& planting, WorldState& world);
// Takes the world's plants from `first` on, which the planting has just added.
absl::Status BringUp(const v1::Planting& planting, size_t first, WorldState& world);

}  // namespace sapwood
