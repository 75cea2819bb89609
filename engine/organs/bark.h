// The surface of stems. A tile wraps once around a stem and repeats along it.
#pragma once

#include "engine/organs/atlas.h"

namespace sapwood {

namespace v1 {
class StemStyle;
}

// The stage, from 0 (young) to kStages - 1 (bark), of a stem of this age and radius.
int BarkStage(const v1::StemStyle& style, float age_days, float radius);

bool FormsBark(const v1::StemStyle& style);

// Tiles are twice as high as they are wide.
Textures PaintBark(const v1::StemStyle& style, Tile tile);

}  // namespace sapwood
