// The perception cone of Bailey (2025, section 2.6).
#pragma once

#include <vector>

#include "engine/core/vec.h"

namespace sapwood {

// Ray `i` of `count`, spread evenly over a cone about +z. Ray 0 is the axis, and each is further
// from it than the one before, so the first that will do is also the least turn.
inline Vec3 ConeRay(int i, int count, float half_angle) {
  constexpr float kGoldenAngle = 2.39996323F;
  const float z = 1 - (1 - cosf(half_angle)) * i / (count - 1);
  const float r = sqrtf(Max(0, 1 - z * z));
  return {r * cosf(kGoldenAngle * i), r * sinf(kGoldenAngle * i), z};
}

// The turns from +z to each ray of a cone. The last answer is kept, since every bud asks the same.
inline const std::vector<Quat>& ConeSwings(int rays, float half_angle) {
  thread_local std::vector<Quat> swings;
  thread_local float angle = 0;
  if (std::ssize(swings) == rays && angle == half_angle) return swings;
  swings.resize(rays);
  angle = half_angle;
  for (int i = 0; i < rays; ++i) swings[i] = RotationBetween(UnitZ(), ConeRay(i, rays, half_angle));
  return swings;
}

// `from`, turned through `share` of the angle to `to`. Both have unit length.
inline Vec3 TurnTowards(Vec3 from, Vec3 to, float share) {
  return AxisAngle(Normalized(Cross(from, to), Perpendicular(from)),
                   AngleBetween(from, to) * share) *
         from;
}

// `frame`, swung the shortest way that takes its +z to `direction`.
inline Quat SwingTo(Quat frame, Vec3 direction) {
  return Normalized(RotationBetween(frame * UnitZ(), direction) * frame);
}

}  // namespace sapwood
