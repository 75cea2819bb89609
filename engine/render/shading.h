// Follows light paths through a scene of plants, soil and sky.
#pragma once

#include <optional>

#include "engine/render/camera.h"
#include "engine/render/film.h"
#include "engine/render/outdoors.h"
#include "engine/render/tracer.h"

namespace sapwood {

struct LitScene {
  const Model& model;
  const Tracer& tracer;
  Pinhole camera;
  Sky sky;
  std::optional<float> ground;  // Its height.
};

// Depends on nothing but its arguments, so pixels may be made in any order.
FilmPixel ShadePixel(const LitScene& scene, int x, int y, int samples);

}  // namespace sapwood
