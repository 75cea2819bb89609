// The small differences between plants of one species, and what a season outdoors does to them.
#pragma once

#include "engine/core/random.h"
#include "engine/render/tracer.h"

namespace sapwood {

struct Weathering {
  float amount = 0;  // From 0 to 1.
  Random random{0};

  // The linear colour of a plant at a hit, given that of its texture.
  Vec3 Apply(const Hit& hit, Vec3 color) const;
};

}  // namespace sapwood
