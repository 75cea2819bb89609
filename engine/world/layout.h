// Where the plants of a canopy stand.
#pragma once

#include <cstdint>

#include "engine/core/random.h"
#include "engine/core/vec.h"

namespace sapwood {

namespace v1 {
class Planting;
}

uint64_t PlaceCount(const v1::Planting& planting);

// Place `index`. `spacing` is used where the planting gives none; `random` is the place's own.
Vec3 PlacePosition(const v1::Planting& planting, uint64_t index, double spacing, Random random);

}  // namespace sapwood
