#pragma once

#include "engine/physiology/plant_light.h"
#include "engine/physiology/traits.h"

namespace sapwood::physiology {

// The sugar, in kilograms, that this much green leaf makes in a day. `stomata` is 1 when open.
double Photosynthesis(const Traits& traits, const Exposure& exposure, float green_area,
                      float stomata, const Sky& day);

}  // namespace sapwood::physiology
