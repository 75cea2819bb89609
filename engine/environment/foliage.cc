#include "engine/environment/foliage.h"

#include <algorithm>

#include "engine/environment/cone.h"

namespace sapwood {

Blade Blade::Of(Vec3 base, Quat orientation, const Box& bounds) {
  const Vec3 half = bounds.size() / 2;
  return {base + orientation * bounds.center(),
          orientation * UnitX() * half.x,
          orientation * UnitY() * half.y,
          half.z / 2,
          orientation * UnitZ(),
          Max(half.x, half.y)};
}

void Foliage::Add(const Blade& blade) {
  blades_.Add(blade.center, blade);
  greatest_radius_ = Max(greatest_radius_, blade.radius);
}

std::vector<Blade> Foliage::Near(Vec3 center, float radius) const {
  std::vector<Blade> near;
  near.reserve(128);
  blades_.ForEachNear(center, (radius + greatest_radius_) * 1.001F, [&](const Blade& blade) {
    const Vec3 apart = blade.center - center;
    const float reach = radius + blade.radius;
    if (Dot(apart, apart) <= reach * reach) near.push_back(blade);
  });
  return near;
}

Vec3 WidestGap(std::span<const Blade> blades, Vec3 apex, Quat frame, float half_angle,
               float distance, int rays) {
  const Vec3 axis = frame * UnitZ();
  const std::vector<Quat>& swings = ConeSwings(rays, half_angle);
  std::vector<Vec3> directions(rays);
  for (int i = 0; i < rays; ++i) directions[i] = frame * (swings[i] * UnitZ());

  std::vector<int> hits(rays);
  for (const Blade& blade : blades) {
    const Vec3 to = blade.center - apex;
    // A tip cannot steer round what is behind it or already about it, such as its own leaves.
    if (Dot(to, axis) <= 0 || Length(to) < 2 * blade.radius) continue;
    const float radius = sqrtf(Length(blade.along) * Length(blade.across));  // Of a disc as large.
    if (Length(to) > distance + radius) continue;
    const float least_along = sqrtf(Dot(to, to) - radius * radius);
    for (int i = 0; i < rays; ++i) hits[i] += Dot(to, directions[i]) > least_along ? 1 : 0;
  }

  // A ray's crowding counts the hits of the rays around it, so the middle of a gap scores best.
  const float neighbourhood = cosf(half_angle * 2.5F / sqrtf(rays));
  int best = 0;
  float least = INFINITY;
  for (int i = 0; i < rays && least > 0; ++i) {
    int crowd = 0;
    int neighbours = 0;
    for (int j = 0; j < rays; ++j) {
      if (Dot(directions[i], directions[j]) < neighbourhood) continue;
      crowd += hits[j];
      ++neighbours;
    }
    const float score = static_cast<float>(crowd) / std::max(neighbours, 1) + 0.5F * i / rays;
    if (score < least) {
      least = score;
      best = i;
    }
  }
  return directions[best];
}

}  // namespace sapwood
