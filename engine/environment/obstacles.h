// The solid things of a world, and the questions that growth asks of them.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/limits.h"
#include "engine/core/triangle_mesh.h"

struct RTCSceneTy;

namespace sapwood {

namespace v1 {
class Obstacle;
}

struct Obstacle {
  // Validates `shape`.
  static absl::StatusOr<Obstacle> Create(uint32_t id, v1::Obstacle shape, const Limits& limits,
                                         std::vector<std::string>& warnings);

  uint32_t id = 0;
  std::shared_ptr<const v1::Obstacle> shape;
  std::shared_ptr<const TriangleMesh> mesh;
};

struct Contact {
  float distance;
  Vec3 normal;  // From the surface to the point asked about, whichever way the triangle faces.
};

// Immutable, cheap to copy, and safe to query from many threads. Meshes need not be closed.
class Obstacles {
 public:
  Obstacles() = default;
  static absl::StatusOr<Obstacles> Create(std::vector<Obstacle> list, const Limits& limits);

  const std::vector<Obstacle>& list() const { return list_; }
  // The height of the highest ground plane, or minus infinity.
  float ground() const { return ground_; }

  // The closest point of any triangle, if it is within `reach`.
  std::optional<Contact> Nearest(Vec3 point, float reach) const;
  // The first triangle that a ray meets within `reach`. `direction` has unit length.
  std::optional<Contact> Cast(Vec3 origin, Vec3 direction, float reach) const;

 private:
  std::vector<Obstacle> list_;
  float ground_ = -INFINITY;
  std::shared_ptr<RTCSceneTy> scene_;  // Null if there are no triangles.
};

}  // namespace sapwood
