// How rods meet obstacles, and are turned clear of them and the ground. They do not meet each
// other.
#include <algorithm>

#include "engine/physics/rods.h"

namespace sapwood {
namespace {

// A plant may stand on a floor of triangles: a ray ignores what it starts on.
constexpr float kSkin = 2e-5F;

}  // namespace

std::optional<Contact> Rods::Crossing(size_t i) const {
  const Vec3 direction = Narrow(Vector3((pose_[i].tip - pose_[i].base) / rods_[i].length));
  return loads_.obstacles.Cast(Narrow(pose_[i].base) + direction * kSkin, direction,
                               rods_[i].length);
}

std::optional<RodTouch> Rods::TouchObstacle(size_t i) const {
  if (const std::optional<Contact> hit = Crossing(i)) {
    const Vector3 normal = Widen(hit->normal);
    const double past = std::max(1e-6, 1 - hit->distance / rods_[i].length);
    return RodTouch{-fabs(normal.dot(pose_[i].tip - pose_[i].base)) * past - limits_[i].clearance,
                    normal};
  }
  const std::optional<Contact> near =
      loads_.obstacles.Nearest(Narrow(pose_[i].tip), limits_[i].clearance + RodSolver::kGrip);
  if (!near) return std::nullopt;
  return RodTouch{near->distance - limits_[i].clearance, Widen(near->normal)};
}

void Rods::MeetObstacles(RodSolver& solver) const {
  // A rod past a thin surface must not be held on the far side.
  std::vector<uint8_t> past(loads_.obstacles.list().empty() ? 0 : rods_.size());
  for (size_t i = 0; i < past.size(); ++i) {
    if (limits_[i].clearance < 0) continue;
    past[i] = rods_[i].parent >= 0 ? past[rods_[i].parent] : 0;
    const std::optional<RodTouch> touch = past[i] == 0 ? TouchObstacle(i) : std::nullopt;
    if (!touch) continue;
    solver.AddContact(i, *touch);
    past[i] = touch->gap < -limits_[i].clearance ? 1 : 0;
  }
}

void Rods::KeepClear() {
  RodSolver solver = Solver();
  const std::vector<RodPose> before = pose_;
  for (size_t i = 0; i < rods_.size(); ++i) {
    const Rod& rod = rods_[i];
    const Rotation unbent =
        rod.parent >= 0 ? pose_[rod.parent].orientation * rod.rotation : rod.rotation;
    const auto point = [&](const Rotation& orientation) {
      state_[i].bend = (unbent.conjugate() * orientation).normalized();
      solver.PlaceRod(i);
    };
    const auto lift = [&](const RodTouch& touch) {
      const Vector3 axis = (pose_[i].tip - pose_[i].base) / rod.length;
      const double rise = std::min(1.0, axis.dot(touch.normal) - touch.gap / rod.length);
      const Vector3 level = axis - touch.normal * axis.dot(touch.normal);
      const Vector3 to =
          (level.norm() > 1e-6 ? level.normalized() : touch.normal.unitOrthogonal()) *
              std::sqrt(1 - rise * rise) +
          touch.normal * rise;
      point(Widen(RotationBetween(Narrow(axis), Narrow(to))) * pose_[i].orientation);
    };
    point(before[i].orientation);
    // In a corner, turning from one surface may meet another.
    for (int attempt = 0; attempt < 4; ++attempt) {
      const RodTouch ground = solver.TouchGround(i);
      const std::optional<RodTouch> touch = ground.gap < -1e-6          ? ground
                                            : limits_[i].clearance >= 0 ? TouchObstacle(i)
                                                                        : std::nullopt;
      if (!touch || touch->gap >= -1e-6) break;
      lift(*touch);
    }
  }
}

}  // namespace sapwood
