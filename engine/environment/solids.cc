#include "engine/environment/solids.h"

#include "engine/environment/cone.h"

namespace sapwood {
namespace {

constexpr int kEscapeRays = 96;
// A plant may stand on a floor of triangles: a ray ignores what it starts on.
constexpr float kSkin = 2e-5F;

}  // namespace

std::optional<Contact> Solids::Nearest(Vec3 point, float reach) const {
  const float height = point.z - ground_;
  const std::optional<Contact> contact = obstacles_.Nearest(point, Clamp(height, 0, reach));
  if (contact || height > reach) return contact;
  return Contact{height, UnitZ()};
}

bool Solids::IsClear(Vec3 start, Vec3 direction, float length, float clearance) const {
  if (obstacles_.Cast(start + direction * kSkin, direction, length * 1.01F + 1e-4F)) return false;
  return !Nearest(start + direction * length, clearance * 0.98F - 1e-6F);
}

std::optional<Vec3> Solids::Steer(Vec3 start, Vec3 direction, float length, float clearance,
                                  float look_ahead) const {
  const std::optional<Contact> near = Nearest(start, look_ahead * length + clearance);
  if (!near) return direction;

  // The steepest approach allowed falls to nothing at the clearance, and inside it becomes a
  // retreat.
  const float gap = near->distance - clearance;
  const float least_rise = Clamp(-gap / (gap > 0 ? look_ahead * length : length), -1, 0.5F);
  const float rise = Dot(direction, near->normal);
  if (rise < least_rise) {
    const Vec3 up_the_surface =
        Normalized(UnitZ() - near->normal * near->normal.z, Perpendicular(near->normal));
    const Vec3 along = Normalized(direction - near->normal * rise + up_the_surface * 1e-3F);
    direction = Normalized(along * sqrtf(1 - least_rise * least_rise) + near->normal * least_rise);
  }
  // In a corner the surface that is not the nearest may still be in the way.
  const Quat frame = RotationBetween(UnitZ(), direction);
  for (int i = 0; i < kEscapeRays; ++i) {
    const Vec3 ray = i == 0 ? direction : frame * ConeRay(i, kEscapeRays, Radians(150));
    if (IsClear(start, ray, length, Min(clearance, near->distance))) return ray;
  }
  return std::nullopt;
}

float Solids::Overlap(Vec3 base, Quat orientation, const Box& bounds, bool round) const {
  const Vec3 half = bounds.size() / 2;
  const Vec3 center = base + orientation * bounds.center();
  // The distance from the centre to the organ's furthest point along a direction.
  const auto reach = [&](Vec3 direction) {
    const Vec3 r = (Inverse(orientation) * direction) * half;
    return round ? fabsf(r.x) + sqrtf(r.y * r.y + r.z * r.z)
                 : fabsf(r.z) + sqrtf(r.x * r.x + r.y * r.y);
  };
  float overlap = Max(0, reach(UnitZ()) - (center.z - ground_));
  if (const auto hit = obstacles_.Cast(base, orientation * UnitX(), bounds.high.x)) {
    overlap = Max(overlap, Length(half) + bounds.high.x - hit->distance);
  } else if (const auto near = obstacles_.Nearest(center, Length(half))) {
    overlap = Max(overlap, reach(near->normal) - near->distance);
  }
  return overlap;
}

Quat Solids::Rest(Vec3 base, Quat orientation, const Box& bounds, bool round) const {
  const std::optional<Contact> near = Nearest(base, Length(Max(bounds.high, -bounds.low)));
  if (!near) return orientation;
  float least = Overlap(base, orientation, bounds, round);
  if (least == 0) return orientation;

  // Swing away from the surface until clear, then halve the last step until it just touches.
  constexpr int kSteps = 18;
  const Vec3 axis = orientation * UnitX();
  const Vec3 hinge = Normalized(Cross(axis, near->normal), orientation * UnitY());
  const float step = AngleBetween(axis, near->normal) / kSteps;
  const auto turned = [&](float steps) {
    return Normalized(AxisAngle(hinge, steps * step) * orientation);
  };
  float best = 0;
  for (int i = 1; i <= kSteps && least > 0; ++i) {
    const float overlap = Overlap(base, turned(i), bounds, round);
    // Where nothing clears it, as for a leaf that starts on the ground, a sliver is not worth a
    // turn.
    if (overlap == 0 || overlap < least - 0.01F * bounds.high.x) {
      least = overlap;
      best = i;
    }
  }
  for (int halving = 1; least == 0 && halving <= 5; ++halving) {
    const float back = best - ldexpf(1, -halving);
    if (Overlap(base, turned(back), bounds, round) == 0) best = back;
  }
  return turned(best);
}

}  // namespace sapwood
