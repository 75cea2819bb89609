// Finds what a ray meets in a model, with Embree. Organs are instances, so a scene takes memory for
// its parts and not for their triangles.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/geometry/bake.h"

namespace sapwood {

struct Ray {
  Vec3 origin;
  Vec3 direction;  // Of unit length.
};

struct Hit {
  float distance = 0;
  PartLabel label;
  Vec2 uv;
  // Both are of unit length, and point out of the front of the surface.
  Vec3 face_normal;
  Vec3 normal;
  // The directions in which u rises and v falls: the axes of a normal map.
  Vec3 tangent, bitangent;
};

// Borrows a painted model. Rays may be traced from many threads at once.
class Tracer {
 public:
  // `max_triangles` counts those that are not instances.
  static absl::StatusOr<std::unique_ptr<Tracer>> Create(const Model& model, int64_t max_triangles,
                                                        const IsCancelled& is_cancelled);
  ~Tracer();

  std::optional<Hit> Trace(const Ray& ray, float max_distance) const;
  bool Blocked(const Ray& ray) const;

 private:
  struct Embree;
  struct Instance {
    const Placement* placement;
    PartLabel label;
  };

  explicit Tracer(const Model& model);
  void AddInstances(const Piece& piece);

  const Model& model_;
  Mesh baked_;
  std::vector<uint32_t> part_of_triangle_;
  std::vector<Instance> instances_;
  bool has_cutouts_ = false;
  std::unique_ptr<Embree> embree_;
};

}  // namespace sapwood
