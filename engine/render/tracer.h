// Finds what a ray meets in a model, with Embree. Organs are instances, so a scene takes memory for
// its parts and not for their triangles.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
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

// Borrows a painted model. Rays may be traced from many threads at once.
class Tracer {
 public:
  // `max_triangles` counts those that are not instances.
  static absl::StatusOr<std::unique_ptr<Tracer>> Create(const Model& model, int64_t max_triangles,
                                                        const IsCancelled& is_cancelled);
  ~Tracer();

  Touch Trace(const Ray& ray, float max_distance) const;
  std::array<Touch, Packet::kSize> Trace(const Packet& packet) const;
  bool Blocked(const Ray& ray) const;
  std::array<bool, Packet::kSize> Blocked(const Packet& packet) const;
  // The surface at a touch that found one.
  Hit Describe(const Touch& touch) const;

 private:
  struct Embree;
  struct Instance {
    const Placement* placement;
    PartLabel label;
  };

  explicit Tracer(const Model& model);
  void AddInstances(const Piece& piece);
  bool InCutout(const Touch& touch) const;

  const Model& model_;
  Mesh baked_;
  std::vector<uint32_t> part_of_triangle_;
  std::vector<Instance> instances_;
  bool has_cutouts_ = false;
  std::unique_ptr<Embree> embree_;
};

}  // namespace sapwood
