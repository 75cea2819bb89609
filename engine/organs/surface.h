// Textured triangles, and the grids and stalks from which organs are put together.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "engine/organs/vec2.h"

namespace sapwood {

struct Surface {
  std::vector<Vec3> positions;
  std::vector<Vec3> normals;  // Empty until ComputeNormals.
  std::vector<Vec2> uvs;
  std::vector<uint32_t> indices;  // Three a triangle, counter-clockwise from outside or above.

  size_t triangle_count() const { return indices.size() / 3; }
  uint32_t AddVertex(Vec3 position, Vec2 uv);
  void AddTriangle(uint32_t a, uint32_t b, uint32_t c);
  // Adds `other`, scaled, then turned, then moved.
  void Append(const Surface& other, Vec3 offset, Quat rotation, float scale);
  // Vertices at one place share a normal, so that texture seams do not show.
  void ComputeNormals();
  // As long as the triangle has area.
  Vec3 AreaNormal(size_t triangle) const;
  float Area() const;
  Box Bounds() const;
};

struct GridPoint {
  Vec3 position;
  Vec2 uv;
};

// Adds `rows` by `columns` quads. `point(along, across)` takes two numbers from 0 to 1, and the
// front is where along x across points. Triangles that an edge of no length leaves are dropped.
void AddGrid(Surface& surface, int rows, int columns,
             const std::function<GridPoint(float, float)>& point);

// Adds an open tube around a path of two points or more. Two sides make a flat ribbon.
void AddStalk(Surface& surface, std::span<const Vec3> path, float base_radius, float tip_radius,
              int sides, Vec2 uv);

// The ends of `segments` equal pieces of a curve that leaves `start` along `direction` and turns by
// up to `radians` towards `target`. Both are unit vectors.
std::vector<Vec3> Arc(Vec3 start, Vec3 direction, float length, Vec3 target, float radians,
                      int segments);

// The width, from 0 to 1, of a blade or fruit at `along` from 0 to 1. Each end is a quarter of a
// curve whose exponent is 0.5 for an ellipse, 1 for a parabola and more for a drawn-out point.
struct Outline {
  float widest_at = 0.5F;
  float base_point = 0.5F;
  float tip_point = 0.5F;

  float Width(float along) const;
  // Maps even steps to steps that crowd where the outline turns fastest.
  float Spaced(float step) const;
};

// `value` rounded, and kept from `low` to `high`.
int RoundedWithin(float value, int low, int high);

}  // namespace sapwood
