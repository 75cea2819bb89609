// The parts of a tree of rods.
#pragma once

#include <Eigen/Geometry>
#include <cstdint>

#include "engine/core/vec.h"

namespace sapwood {

using Vector3 = Eigen::Vector3d;
using Rotation = Eigen::Quaterniond;

inline constexpr double kGravity = 9.81;

SAPWOOD_HD inline Vector3 Widen(Vec3 v) { return {v.x, v.y, v.z}; }
inline Rotation Widen(Quat q) { return Rotation(q.w, q.x, q.y, q.z).normalized(); }
SAPWOOD_HD inline Vec3 Narrow(const Vector3& v) {
  return {static_cast<float>(v.x()), static_cast<float>(v.y()), static_cast<float>(v.z())};
}
inline Quat Narrow(const Rotation& q) {
  const Vec3 v = Narrow(q.vec());
  return {v.x, v.y, v.z, static_cast<float>(q.w())};
}

// A segment along the +z of its frame, and the joint at its base. SI units.
struct Rod {
  int32_t parent = -1;  // An earlier rod; negative if it is clamped at the origin.
  double along = 0;     // From the parent's base.
  Rotation rotation = Rotation::Identity();  // From the parent's frame, when the joint is unbent.
  double length = 0;                         // Above 0.
  double clearance = 0;  // How far its tip keeps from surfaces, unless it is nearer when unbent.
  double mass = 0;
  Vector3 center = Vector3::Zero();   // Of mass, in its own frame.
  double stiffness = 0;               // In bending, N m a radian. Above 0.
  Vector3 preload = Vector3::Zero();  // The moment that the unbent joint exerts, in its own frame.
  float area = 0;                     // Across the wind.
};

struct RodState {
  Rotation bend = Rotation::Identity();
  Vector3 velocity = Vector3::Zero();  // Of the centre of mass.
  Vector3 spin = Vector3::Zero();
};

struct RodPose {
  Vector3 base;
  Rotation orientation;
  Vector3 tip;
};

// The host and the device must lay these out alike.
static_assert(sizeof(Rod) == 144 && sizeof(RodState) == 80 && sizeof(RodPose) == 96);

// Ties and pulls act at a rod's tip.
struct RodTie {
  size_t rod;
  Vector3 point;
  double slack;
};
struct RodPull {
  size_t rod;
  Vector3 force;
};

// What follows from the unbent shape.
struct RodLimits {
  double borne = 0;             // The weight of the rod and all that it bears.
  double ground_clearance = 0;  // Minus infinity if it is buried.
  double clearance = -1;        // Negative if it is past an obstacle.
};

struct RodTouch {
  double gap;  // Negative inside the clearance.
  Vector3 normal;
};

}  // namespace sapwood
