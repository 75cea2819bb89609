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
  // `max_triangles` counts those that are not instances. The more `rays` are to come, the larger
  // the scene that is worth baking whole.
  static absl::StatusOr<std::unique_ptr<Tracer>> Create(const Model& model, int64_t max_triangles,
                                                        int64_t rays,
                                                        const IsCancelled& is_cancelled);
  ~Tracer();

  Touch Trace(const Ray& ray, float max_distance) const;
  std::array<Touch, Packet::kSize> Trace(const Packet& packet) const;
  // As Trace, and adds to `items` every item that the ray passes through, some more than once.
  Touch TraceThrough(const Ray& ray, float max_distance, std::vector<uint32_t>& items) const;
  bool Blocked(const Ray& ray) const;
  std::array<bool, Packet::kSize> Blocked(const Packet& packet) const;
  // The surface at a touch that found one. Unless `fine`, it is flat and has no tangents.
  Hit Describe(const Touch& touch, bool fine = true) const;

  // Each segment, organ and piece of an obstacle is an item, numbered from 0.
  size_t item_count() const { return instances_.size() + baked_.labels.size(); }
  uint32_t ItemOf(const Touch& touch) const {
    return touch.instance != Touch::kNone ? touch.instance
                                          : instances_.size() + part_of_triangle_[touch.triangle];
  }
  const PartLabel& label(uint32_t item) const {
    return item < instances_.size() ? instances_[item].label
                                    : baked_.labels[item - instances_.size()];
  }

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
