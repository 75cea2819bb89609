// Soft collision avoidance (Bailey 2025, section 2.6): where the leaves of a world are.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/spatial_hash.h"
#include "engine/core/vec.h"

namespace sapwood {

// A leaf, as the flat oval that it will be when full-grown.
struct Blade {
  Vec3 center;
  Vec3 along;   // From the centre to the tip.
  Vec3 across;  // From the centre to one edge.
  float depth;  // How far its fold and curl take it from its plane.
  // These follow from the rest.
  Vec3 normal = Normalized(Cross(along, across));
  float radius = sqrtf(Max(Dot(along, along), Dot(across, across)));

  // `bounds` is the leaf's box at full size, in its own frame.
  static Blade Of(Vec3 base, Quat orientation, const Box& bounds);
  // As it was at a share of its size, on its way from `start`.
  Blade Younger(Vec3 start, float size) const {
    return {Lerp(start, center, size),
            along * size,
            across * size,
            depth * size,
            normal,
            radius * size};
  }
};

// Leaves are added as they appear, so no bud pays for rebuilding it. No answer depends on the order
// in which they were added.
class Foliage {
 public:
  // `leaf_length` is that of a typical leaf.
  explicit Foliage(float leaf_length) : blades_(2 * leaf_length) {}

  void Add(const Blade& blade);
  // The blades that reach within `radius` of `center`.
  std::vector<Blade> Near(Vec3 center, float radius) const;

 private:
  SpatialHash<Blade> blades_;
  float greatest_radius_ = 0;
};

// The direction, within the cone about the +z of `frame`, of the widest gap between `blades`; of
// two gaps as wide, the one nearer the axis. The axis itself if nothing is in view.
Vec3 WidestGap(std::span<const Blade> blades, Vec3 apex, Quat frame, float half_angle,
               float distance, int rays);

}  // namespace sapwood
