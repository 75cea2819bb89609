// All that a user can see of a world, as one number. The world's copy of its settings is no part of
// it.
#pragma once

#include <cstddef>

#include "engine/world/world.h"

namespace sapwood::testing {

// Covers the plants' graphs and poses, the measures, the day's row of a series, the soil and the
// obstacles; and `with_looks`, the triangles, materials and textures too.
size_t OutcomeOf(const World& world, bool with_looks);

}  // namespace sapwood::testing
