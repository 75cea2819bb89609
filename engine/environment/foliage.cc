#include "engine/environment/foliage.h"

#include <algorithm>

#include "engine/environment/cone.h"

namespace sapwood {
namespace {

struct Interval {
  float low, high;
};

// The stretch of `line`, where the two planes meet, that `blade` covers. Empty (low > high) if the
// blade stays further than `margin` from the other's plane.
Interval Chord(const Blade& blade, Vec3 other_center, Vec3 other_normal, Vec3 line, float margin) {
  const float u = Dot(blade.along, other_normal);
  const float v = Dot(blade.across, other_normal);
  const float sway = Max(sqrtf(u * u + v * v), 1e-9F);
  const float offset = Dot(other_center - blade.center, other_normal);
  if (fabsf(offset) > sway + margin) return {1, -1};
  const float t = Clamp(offset / (sway + margin), -1, 1);
  const Vec3 middle =
      blade.center - other_center + (blade.along * u + blade.across * v) * (t / sway);
  const float half = fabsf(Dot(blade.across * u - blade.along * v, line)) / sway * sqrtf(1 - t * t);
  return {Dot(middle, line) - half, Dot(middle, line) + half};
}

}  // namespace

Blade Blade::Of(Vec3 base, Quat orientation, const Box& bounds) {
  const Vec3 half = bounds.size() / 2;
  return {base + orientation * bounds.center(), orientation * UnitX() * half.x,
          orientation * UnitY() * half.y, half.z / 2};
}

bool BladesCross(const Blade& a, const Blade& b) {
  const Vec3 apart = b.center - a.center;
  const float reach = a.radius() + b.radius();
  if (Dot(apart, apart) > reach * reach) return false;
  const Vec3 normal_a = Normalized(Cross(a.along, a.across));
  const Vec3 normal_b = Normalized(Cross(b.along, b.across));
  const float margin = a.depth + b.depth;
  if (fabsf(Dot(normal_a, normal_b)) > 0.9999F) return fabsf(Dot(apart, normal_a)) <= margin;
  const Vec3 line = Normalized(Cross(normal_a, normal_b));
  const Interval on_a = Chord(a, b.center, normal_b, line, margin);
  const Interval on_b = Chord(b, a.center, normal_a, line, margin);
  if (on_a.low > on_a.high || on_b.low > on_b.high) return false;
  const float shift = Dot(apart, line);  // Each interval is measured from the other's centre.
  return on_a.low + shift <= on_b.high && on_b.low <= on_a.high + shift;
}

void Foliage::Add(const Blade& blade) {
  blades_.Add(blade.center, blade);
  greatest_radius_ = Max(greatest_radius_, blade.radius());
}

std::vector<Blade> Foliage::Near(Vec3 center, float radius) const {
  std::vector<Blade> near;
  blades_.ForEachNear(center, (radius + greatest_radius_) * 1.001F, [&](const Blade& blade) {
    if (Length(blade.center - center) <= radius + blade.radius()) near.push_back(blade);
  });
  return near;
}

Vec3 WidestGap(std::span<const Blade> blades, Vec3 apex, Quat frame, float half_angle,
               float distance, int rays) {
  const Vec3 axis = frame * UnitZ();
  std::vector<Vec3> directions(rays);
  for (int i = 0; i < rays; ++i) directions[i] = frame * ConeRay(i, rays, half_angle);

  std::vector<int> hits(rays);
  for (const Blade& blade : blades) {
    const Vec3 to = blade.center - apex;
    const float radius = sqrtf(Length(blade.along) * Length(blade.across));  // Of a disc as large.
    // A tip cannot steer round what is behind it or already about it, such as its own leaves.
    if (Dot(to, axis) <= 0 || Length(to) < 2 * blade.radius() || Length(to) > distance + radius)
      continue;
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
