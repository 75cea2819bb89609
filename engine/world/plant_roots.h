// What is done to the roots of a plant in soil.
#pragma once

#include "engine/world/world_state.h"

namespace sapwood {

// Whether it has roots that are awake.
bool Drinks(const Plant& plant, int64_t hour);
RootZone ZoneOf(const Plant& plant, const Land& land);
// The green leaf that its roots must serve, in square metres.
float LeafAreaOf(const Plant& plant, int64_t hour);
// The hair-thin roots that its drawn ones stand for, in metres.
float FineRootLength(const Plant& plant);

// Grows the roots of an unsettled plant, if it is time. Returns whether it was.
absl::StatusOr<bool> GrowRoots(const Land& land, int64_t hour, PartBudget& budget, Plant& plant);
// Gives a settled plant that has grown without soil the roots that it would have had.
absl::Status CatchUpRoots(const Land& land, int64_t hour, PartBudget& budget, Plant& plant);

}  // namespace sapwood
