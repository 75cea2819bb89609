#pragma once

#include "engine/world/world_state.h"

namespace sapwood {

// The ground that the roots of herbs can reach, from the plant at this index on. No two overlap.
std::vector<Box> FindGardens(const WorldState& world, size_t first_plant);

// Fills in what a soil's settings leave to the world's plants and plot.
void FitSoil(WorldState& world, v1::Soil& settings);

}  // namespace sapwood
