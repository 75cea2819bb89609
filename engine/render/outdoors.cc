#include "engine/render/outdoors.h"

#include <cmath>
#include <vector>

#include "engine/organs/noise.h"

namespace sapwood {

Vec2 OnDisc(Vec2 sample) {
  constexpr int kTurns = 1024;
  static const std::vector<Vec2> circle = [] {
    std::vector<Vec2> points(kTurns);
    for (int i = 0; i < kTurns; ++i)
      points[i] = {cosf(2 * kPi * i / kTurns), sinf(2 * kPi * i / kTurns)};
    return points;
  }();
  return circle[static_cast<int>(sample.y * kTurns) % kTurns] * sqrtf(sample.x);
}

Sky::Sky(float azimuth_deg, float elevation_deg, float cloud, std::optional<Random> scenery)
    : cloud_(cloud), scenery_(scenery) {
  const float azimuth = Radians(azimuth_deg);
  const float elevation = Radians(elevation_deg);
  sun_ = {cosf(azimuth) * cosf(elevation), sinf(azimuth) * cosf(elevation), sinf(elevation)};
  const float radius = Radians(0.3F + 3 * cloud + 9 * cloud * cloud);
  const Vec3 across = Perpendicular(sun_) * radius;
  for (int ring = 0; ring < kDiscSide; ++ring) {
    for (int turn = 0; turn < kDiscSide; ++turn) {
      const Vec2 at = OnDisc(Vec2{ring + 0.5F, turn + ring % 4 / 4.F} * (1.F / kDiscSide));
      disc_[ring * kDiscSide + turn] =
          Normalized(sun_ + across * at.x + Cross(sun_, across) * at.y);
    }
  }
  const Vec3 color =
      Lerp(Vec3{1, 0.62F, 0.33F}, Vec3{1, 0.95F, 0.84F}, SmoothStep(0, 35, elevation_deg));
  sunlight_ = color * (2.0F * (1 - cloud));
}

Vec3 Sky::Light(Vec3 direction) const {
  if (direction.z < 0) return {0.4F, 0.4F, 0.4F};
  const Vec3 clear = Lerp(Vec3{0.6F, 0.64F, 0.68F}, Vec3{0.4F, 0.48F, 0.64F}, direction.z);
  // An overcast sky is brightest overhead.
  const float overcast = 0.3F + 2.1F * direction.z * direction.z;
  return Lerp(clear, Vec3{1, 1.015F, 1.05F} * overcast, cloud_ * cloud_);
}

std::optional<Vec3> Sky::Trees(Vec3 direction) const {
  constexpr float kTallest = 0.075F;  // Radians.
  if (!scenery_ || direction.z > kTallest || direction.z < 0) return std::nullopt;
  const auto seed = static_cast<uint32_t>(scenery_->key());
  const float around = atan2f(direction.y, direction.x) / (2 * kPi);
  const float woods = SmoothStep(-0.5F, 0.5F, Noise{14, 1, seed}.Fractal(around, 0, 2));
  const float crowns = Noise{160, 26, seed}.Fractal(around, direction.z, 5);
  if (direction.z > kTallest * (0.1F + 0.55F * woods) * (1 + 0.55F * crowns)) return std::nullopt;
  const float foliage = Noise{500, 90, seed}.Fractal(around, direction.z, 3);
  return kFarTrees * (0.85F + 0.9F * foliage + 6 * direction.z);
}

Vec3 Sky::Backdrop(Vec3 direction) const {
  if (const std::optional<Vec3> trees = Trees(direction)) return *trees;
  if (direction.z <= 0) return Lerp(kHorizon, {0.5F, 0.52F, 0.55F}, Min(-2 * direction.z, 1));
  const Vec3 blue = Lerp(kHorizon, {0.16F, 0.33F, 0.72F}, 1 - expf(-6 * direction.z));
  const float scale = 0.06F / (direction.z + 0.1F);
  const uint32_t seed = scenery_ ? scenery_->For(0).key() : 4;
  const float puff = Noise{8, 8, seed}.Fractal(direction.x * scale, direction.y * scale, 5);
  const float cover =
      SmoothStep(0.15F, 0.9F, puff + 1.6F * cloud_) * SmoothStep(0, 0.06F, direction.z);
  return Lerp(blue, Vec3{0.92F, 0.93F, 0.95F} * (1 - 0.5F * cloud_ * (puff + 0.3F)), cover);
}

Vec3 CosineDirection(Vec3 normal, Vec2 sample) {
  const Vec2 across = OnDisc(sample);
  const Vec3 x = Perpendicular(normal);
  return x * across.x + Cross(normal, x) * across.y + normal * sqrtf(Max(1 - sample.x, 1e-6F));
}

}  // namespace sapwood
