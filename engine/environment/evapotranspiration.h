// The air's demand for water, by FAO-56 (Allen et al. 1998).
#pragma once

#include "engine/environment/sky.h"

namespace sapwood {

// The vapour pressure of saturated air (equation 11).
float SaturationKpa(float celsius);

// What a watered lawn loses in the day, in millimetres (equation 6).
float ReferenceEt(const Sky& day);

// Such an amount over that of the default weather: 20 degrees and 18 MJ/m2, without dates.
float Dryness(float reference_et);

}  // namespace sapwood
