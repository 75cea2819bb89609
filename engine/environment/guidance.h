// What a user does to guide climbers: the sun's place, and paint.
#pragma once

#include <vector>

#include "engine/core/vec.h"

namespace sapwood {

struct Dab {
  Vec3 center;
  float radius;
  float strength;  // Above 0 attracts; below 0 repels.
};

struct Guidance {
  Vec3 sun;  // A unit vector towards it.
  std::vector<Dab> paint;
};

}  // namespace sapwood
