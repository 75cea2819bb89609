#pragma once

#include "engine/core/vec.h"

namespace sapwood {

// The ground of a field. The world repeats by its size along x and y.
struct Plot {
  Vec3 center;
  float size_x = 0;
  float size_y = 0;

  double area() const { return static_cast<double>(size_x) * size_y; }
};

}  // namespace sapwood
