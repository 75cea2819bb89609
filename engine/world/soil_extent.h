#pragma once

#include "engine/world/world_state.h"

namespace sapwood {

// Fills in what a soil's settings leave to the world's plants and plot.
void FitSoil(WorldState& world, v1::Soil& settings);

}  // namespace sapwood
