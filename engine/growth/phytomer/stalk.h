// Petioles and peduncles: curved stalks that start at the tip of an internode.
#pragma once

#include <array>

#include "engine/growth/phytomer/growth.h"

namespace sapwood::phytomer {

inline constexpr int kMaxStalkSegments = 16;

struct StalkShape {
  float length = 0;
  float radius = 0;
  float curvature = 0;  // Degrees a metre, towards the zenith.
  float taper = 1;
  int segments = 1;
  float clearance = 0;  // From solids.
};

// A stalk's full-grown course, in world space.
struct Stalk {
  struct Place {
    int segment;
    float attach;
    Vec3 position;
  };

  // The point at a share of its length.
  Place At(float along) const;

  int count = 0;  // 0 if it has no room.
  float step = 0;
  std::array<Quat, kMaxStalkSegments> frames;
  std::array<Vec3, kMaxStalkSegments + 1> points;
};

// Lays out a stalk that leaves `start` along the +z of `frame`.
Stalk PlanStalk(const StalkShape& shape, Vec3 start, Quat frame, const Solids& solids);

// Adds its segments to the graph, in consecutive rows, and returns the first.
int32_t AddStalk(Growth& growth, const Stalk& stalk, const StalkShape& shape,
                 const Phytomer& phytomer, PartKind kind, int style, float rate);

}  // namespace sapwood::phytomer
