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
  std::optional<float> ground;  // Its height at x = y = 0.
  Vec3 slope;                   // Its rise for each metre along x and y.

  float GroundAt(Vec3 point) const { return *ground + Dot(slope, point); }
  Vec3 GroundNormal() const { return Normalized(UnitZ() - slope); }
  // A direction as it would be if the ground were sheared level.
  Vec3 Levelled(Vec3 direction) const { return direction - UnitZ() * Dot(slope, direction); }

  // Infinite if the ray never comes down on the ground.
  float DistanceToGround(const Ray& ray) const {
    const float climb = Levelled(ray.direction).z;
    const bool falls = ground && climb < -1e-6F && ray.origin.z > GroundAt(ray.origin);
    return falls ? (GroundAt(ray.origin) - ray.origin.z) / climb : INFINITY;
  }

  // `touch` is of `ray`, traced as far as the ground.
  Sighting Sight(const Ray& ray, const Touch& touch) const {
    if (touch.distance == INFINITY) return {};
    if (!touch.found()) return {touch.distance, GroundNormal(), kGroundKind};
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
