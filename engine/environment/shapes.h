// The shapes of shape.proto as vectors and triangles.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/triangle_mesh.h"
#include "sapwood/v1/shape.pb.h"

namespace sapwood {

inline Vec3 ToVec3(const v1::Vector& v) {
  return {static_cast<float>(v.x()), static_cast<float>(v.y()), static_cast<float>(v.z())};
}

inline void SetVector(Vec3 v, v1::Vector* out) {
  out->set_x(v.x);
  out->set_y(v.y);
  out->set_z(v.z);
}

v1::Obstacle Shifted(v1::Obstacle obstacle, Vec3 offset);

// The surface of a validated obstacle; no triangles for the ground. Triangles without area are
// dropped, with a line in `warnings`.
absl::StatusOr<TriangleMesh> Tessellate(const v1::Obstacle& obstacle,
                                        std::vector<std::string>& warnings);

}  // namespace sapwood
