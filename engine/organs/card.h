// Cards: squares with a picture of several organs, which stand in for them under a tight budget.
#pragma once

#include "engine/organs/organ_form.h"

namespace sapwood {

// A unit square about the origin in the xy plane.
Surface CardSurface();

// An image with alpha, `side` pixels square, of `count` organs whose length is the share `length`
// of the card's side.
Textures PaintCard(const OrganForm& form, int stage, int count, float length, int side);

}  // namespace sapwood
