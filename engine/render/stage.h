// A model as a camera or a scanner finds it, before any light falls on it.
#pragma once

#include <optional>

#include "engine/render/camera.h"
#include "engine/render/tracer.h"

namespace sapwood {

// The values of semantic labels that are not a PartKind.
inline constexpr uint8_t kSkyKind = 0;
inline constexpr uint8_t kObstacleKind = 254;
inline constexpr uint8_t kGroundKind = 255;

// What a ray meets first.
struct Sighting {
  float distance = INFINITY;
  Vec3 normal;  // On the ray's side of the surface.
  uint8_t kind = kSkyKind;
  Hit hit;  // Of a plant or an obstacle only.
};

struct Stage {
  const Model& model;
  const Tracer& tracer;
  Pinhole camera;
  std::optional<float> ground;  // Its height.

  // Infinite if the ray never comes down on the ground.
  float DistanceToGround(const Ray& ray) const {
    const bool falls = ground && ray.direction.z < -1e-6F && ray.origin.z > *ground;
    return falls ? (*ground - ray.origin.z) / ray.direction.z : INFINITY;
  }

  // `touch` is of `ray`, traced as far as the ground.
  Sighting Sight(const Ray& ray, const Touch& touch) const {
    if (touch.distance == INFINITY) return {};
    if (!touch.found()) return {touch.distance, UnitZ(), kGroundKind};
    const Hit hit = tracer.Describe(touch, /*fine=*/true);
    Vec3 normal = Dot(hit.face_normal, ray.direction) > 0 ? -hit.normal : hit.normal;
    // Near an outline, the smooth normal can lean past the edge.
    if (Dot(normal, ray.direction) > 0)
      normal = Dot(hit.face_normal, ray.direction) > 0 ? -hit.face_normal : hit.face_normal;
    return {touch.distance, normal,
            hit.label.plant_id > 0 ? static_cast<uint8_t>(hit.label.kind) : kObstacleKind, hit};
  }
};

}  // namespace sapwood
