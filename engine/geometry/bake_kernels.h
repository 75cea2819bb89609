// Turns tubes and placed shapes into triangles. Each call writes one part, to its own range.
#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/organs/vec2.h"

namespace sapwood {

inline constexpr int kMaxSides = 32;

// A cross-section of a tube. Two segments that join hold equal copies of it, so the joint is
// closed.
struct Ring {
  Vec3 center;
  Vec3 x, y;  // Unit vectors; x cross y points towards the tip.
  float radius = 0;
  float slope = 0;  // Radius lost for each metre.
  int32_t sides = 3;
  int32_t row = 0;  // Of the node that carries it.
};

struct Tube {
  Ring base, tip;
  Vec2 base_uv, tip_uv;  // The first vertex of one ring, and the last of the other.
  bool base_cap = false;
  bool tip_cap = false;

  SAPWOOD_HD uint32_t vertex_count() const {
    return base.sides + tip.sides + 2 + (base_cap ? 1 : 0) + (tip_cap ? 1 : 0);
  }
  SAPWOOD_HD uint32_t triangle_count() const {
    return base.sides * (base_cap ? 2 : 1) + tip.sides * (tip_cap ? 2 : 1);
  }
};

// One instance of a shape.
struct Placement {
  Vec3 position;
  Quat orientation;
  float scale = 1;
  uint32_t shape = 0;
  int32_t row = 0;  // Of the organ.
};

struct ShapeArrays {
  const Vec3* positions;
  const Vec3* normals;
  const Vec2* uvs;
  const uint32_t* indices;
};

// Where the triangles of one segment or organ lie in a mesh.
struct PartRange {
  uint32_t first_vertex, vertex_count;
  uint32_t first_triangle, triangle_count;
};

struct MeshArrays {
  Vec3* positions;
  Vec3* normals;
  Vec2* uvs;
  uint32_t* indices;
};

struct BakeTubesKernel {
  const Tube* tubes;
  const PartRange* ranges;
  // Point i of a circle of n sides is at n * (kMaxSides + 1) + i; point n repeats point 0.
  const Vec2* circles;
  MeshArrays mesh;

  SAPWOOD_HD void operator()(size_t i) const {
    const Tube tube = tubes[i];
    const uint32_t base = ranges[i].first_vertex;
    const uint32_t tip = base + tube.base.sides + 1;
    WriteRing(tube, tube.base, tube.base_uv.y, base);
    WriteRing(tube, tube.tip, tube.tip_uv.y, tip);

    // The rings may differ in sides: walk round both, always advancing the one that lags.
    uint32_t* out = mesh.indices + size_t{3} * ranges[i].first_triangle;
    for (int a = 0, b = 0; a < tube.base.sides || b < tube.tip.sides; out += 3) {
      const bool lags = (2 * a + 1) * tube.tip.sides <= (2 * b + 1) * tube.base.sides;
      out[0] = base + a;
      out[2] = tip + b;
      out[1] = lags ? base + ++a : tip + ++b;
    }
    uint32_t apex = tip + tube.tip.sides + 1;
    if (tube.base_cap) out = WriteCap(tube.base, base, apex++, false, out);
    if (tube.tip_cap) WriteCap(tube.tip, tip, apex, true, out);
  }

 private:
  SAPWOOD_HD void WriteRing(const Tube& tube, const Ring& ring, float v, uint32_t first) const {
    const Vec2* circle = circles + ring.sides * (kMaxSides + 1);
    const float level = 1 / sqrtf(1 + ring.slope * ring.slope);
    const Vec3 lean = Cross(ring.x, ring.y) * (ring.slope * level);
    const float step = (tube.tip_uv.x - tube.base_uv.x) / ring.sides;
    for (int i = 0; i <= ring.sides; ++i) {
      const Vec3 out = ring.x * circle[i].x + ring.y * circle[i].y;
      mesh.positions[first + i] = ring.center + out * ring.radius;
      mesh.normals[first + i] = out * level + lean;
      mesh.uvs[first + i] = {tube.base_uv.x + step * i, v};
    }
  }

  SAPWOOD_HD uint32_t* WriteCap(const Ring& ring, uint32_t first, uint32_t apex, bool at_tip,
                                uint32_t* out) const {
    const Vec3 normal = Cross(ring.x, ring.y) * (at_tip ? 1.F : -1.F);
    mesh.positions[apex] = ring.center + normal * (at_tip ? 0.5F * ring.radius : 0);
    mesh.normals[apex] = normal;
    mesh.uvs[apex] = {mesh.uvs[first + ring.sides / 2].x, mesh.uvs[first].y - 0.08F};
    for (int i = 0; i < ring.sides; ++i, out += 3) {
      out[0] = first + i + (at_tip ? 0 : 1);
      out[1] = first + i + (at_tip ? 1 : 0);
      out[2] = apex;
    }
    return out;
  }
};

struct BakePlacementsKernel {
  const Placement* placements;
  const PartRange* ranges;
  const ShapeArrays* shapes;
  MeshArrays mesh;

  SAPWOOD_HD void operator()(size_t i) const {
    const Placement place = placements[i];
    const PartRange range = ranges[i];
    const ShapeArrays shape = shapes[place.shape];
    Transform(shape.positions, range.vertex_count, place.orientation, place.scale, place.position,
              mesh.positions + range.first_vertex);
    Transform(shape.normals, range.vertex_count, place.orientation, 1, {},
              mesh.normals + range.first_vertex);
    Vec2* uvs = mesh.uvs + range.first_vertex;
    for (size_t j = 0; j < range.vertex_count; ++j) uvs[j] = shape.uvs[j];
    uint32_t* indices = mesh.indices + size_t{3} * range.first_triangle;
    const size_t index_count = size_t{3} * range.triangle_count;
    SAPWOOD_SIMD
    for (size_t j = 0; j < index_count; ++j) indices[j] = shape.indices[j] + range.first_vertex;
  }

 private:
  // In scalars, because the compiler does not vectorise a loop that makes structs.
  SAPWOOD_HD static void Transform(const Vec3* from, size_t count, Quat rotation, float scale,
                                   Vec3 offset, Vec3* to) {
    const Vec3 a = rotation * UnitX() * scale;
    const Vec3 b = rotation * UnitY() * scale;
    const Vec3 c = rotation * UnitZ() * scale;
    SAPWOOD_SIMD
    for (size_t j = 0; j < count; ++j) {
      const float x = from[j].x;
      const float y = from[j].y;
      const float z = from[j].z;
      to[j].x = a.x * x + b.x * y + c.x * z + offset.x;
      to[j].y = a.y * x + b.y * y + c.y * z + offset.y;
      to[j].z = a.z * x + b.z * y + c.z * z + offset.z;
    }
  }
};

}  // namespace sapwood
