#pragma once

#include <cstdint>
#include <vector>

#include "engine/core/vec.h"

namespace sapwood {

// Bare triangles: the shape of an obstacle or a support.
struct TriangleMesh {
  std::vector<Vec3> vertices;
  std::vector<uint32_t> indices;  // Three a triangle.

  size_t triangle_count() const { return indices.size() / 3; }
};

}  // namespace sapwood
