// Finds what a ray meets.
#pragma once

#include <array>
#include <vector>

#include "engine/geometry/bake.h"

namespace sapwood {

struct Ray {
  Vec3 origin;
  Vec3 direction;  // Of unit length.
};

// Where a ray first meets a triangle.
struct Touch {
  static constexpr uint32_t kNone = ~0U;

  float distance = 0;
  uint32_t instance = kNone;
  uint32_t triangle = kNone;  // kNone if it met nothing.
  float u = 0, v = 0;
  uint32_t place = 0;  // In a field, which plot it is over.

  bool found() const { return triangle != kNone; }
  bool SameTriangle(const Touch& other) const {
    return instance == other.instance && triangle == other.triangle;
  }
};

// Rays that run close together, which Embree traces several times faster than one by one.
struct Packet {
  static constexpr int kSize = 8;

  std::array<Ray, kSize> rays;
  std::array<float, kSize> max_distances{};  // 0 for a ray that is not in use.
};

struct Hit {
  PartLabel label;
  Vec2 uv;
  // Both are of unit length, and point out of the front of the surface.
  Vec3 face_normal;
  Vec3 normal;
  // The directions in which u rises and v falls: the axes of a normal map.
  Vec3 tangent, bitangent;
  // How far the smooth surface that the normals describe stands above the triangle. Shadow rays
  // that start there do not show the facets.
  float bulge = 0;
};

// Each segment, organ and piece of an obstacle is an item. A part of a field may be several.
using Item = uint64_t;

// Rays may be traced from many threads at once.
class Tracer {
 public:
  virtual ~Tracer() = default;

  virtual Touch Trace(const Ray& ray, float max_distance) const = 0;
  virtual std::array<Touch, Packet::kSize> Trace(const Packet& packet) const = 0;
  // As Trace, and adds to `items` every item that the ray passes through, some more than once.
  virtual Touch TraceThrough(const Ray& ray, float max_distance,
                             std::vector<Item>& items) const = 0;
  virtual bool Blocked(const Ray& ray) const = 0;
  virtual std::array<bool, Packet::kSize> Blocked(const Packet& packet) const = 0;
  // The surface at a touch that found one. Unless `fine`, it is flat and has no tangents.
  virtual Hit Describe(const Touch& touch, bool fine) const = 0;

  virtual Item ItemOf(const Touch& touch) const = 0;
  virtual PartLabel LabelOf(Item item) const = 0;
};

}  // namespace sapwood
