// Follows light paths through a scene of plants, soil and sky.
#pragma once

#include <span>

#include "engine/render/film.h"
#include "engine/render/ground.h"
#include "engine/render/outdoors.h"
#include "engine/render/stage.h"
#include "engine/render/weathering.h"

namespace sapwood {

struct LitScene : Stage {
  Sky sky;
  std::optional<Ground> soil;  // If there is ground.
  Weathering weathering;
  float lens_radius = 0;  // Metres.
};

// Shades neighbouring pixels of a row, from column `x` on, which start blank. Each depends on
// nothing but the scene and its place, so they may be made in any order.
void ShadePixels(const LitScene& scene, int x, int y, int samples, std::span<FilmPixel> pixels);

}  // namespace sapwood
