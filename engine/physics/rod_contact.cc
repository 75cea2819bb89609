// How rods meet the ground and obstacles. They do not meet each other.
#include <algorithm>

#include "engine/physics/rods.h"

namespace sapwood {
namespace {

// In metres: how far a contact gives under the weight that it bears, and the gap within which it
// drags on the rod, which stands for friction.
constexpr double kGive = 5e-4;
constexpr double kGrip = 1e-3;
// A contact may also prop up what is nearer the base: this share of the whole.
constexpr double kProppedShare = 0.02;
// A plant may stand on a floor of triangles: a ray ignores what it starts on.
constexpr float kSkin = 2e-5F;

}  // namespace

Rods::Rods(Vector3 origin, std::vector<Rod> rods, RodLoads loads)
    : origin_(std::move(origin)),
      rods_(std::move(rods)),
      loads_(std::move(loads)),
      pose_(rods_.size()),
      models_(rods_.size()),
      borne_(rods_.size()),
      ground_clearance_(rods_.size()),
      clearance_(rods_.size(), -1) {
  SetState(std::vector<RodState>(rods_.size()));
  for (size_t i = rods_.size(); i-- > 0;) {
    borne_[i] += kGravity * rods_[i].mass;
    (rods_[i].parent >= 0 ? borne_[rods_[i].parent] : weight_) += borne_[i];
    extent_ = std::max(extent_, (pose_[i].tip - origin_).norm());
  }
  for (size_t i = 0; i < rods_.size(); ++i) {
    const Rod& rod = rods_[i];
    const double height = TouchGround(i).gap;
    ground_clearance_[i] = height < -kGrip ? -INFINITY : std::min(height, rod.clearance);
    if (loads_.obstacles.list().empty() || Crossing(i) ||
        (rod.parent >= 0 && clearance_[rod.parent] < 0))
      continue;
    const std::optional<Contact> near =
        loads_.obstacles.Nearest(Narrow(pose_[i].tip), rod.clearance);
    clearance_[i] = near ? near->distance : rod.clearance;
  }
}

Rods::Touch Rods::TouchGround(size_t i) const {
  return {loads_.ground_normal.dot(pose_[i].tip) - loads_.ground_level - ground_clearance_[i],
          loads_.ground_normal};
}

std::optional<Contact> Rods::Crossing(size_t i) const {
  const Vec3 direction = Narrow(Vector3((pose_[i].tip - pose_[i].base) / rods_[i].length));
  return loads_.obstacles.Cast(Narrow(pose_[i].base) + direction * kSkin, direction,
                               rods_[i].length);
}

std::optional<Rods::Touch> Rods::TouchObstacle(size_t i) const {
  if (const std::optional<Contact> hit = Crossing(i)) {
    const Vector3 normal = Widen(hit->normal);
    const double past = std::max(1e-6, 1 - hit->distance / rods_[i].length);
    return Touch{-fabs(normal.dot(pose_[i].tip - pose_[i].base)) * past - clearance_[i], normal};
  }
  const std::optional<Contact> near =
      loads_.obstacles.Nearest(Narrow(pose_[i].tip), clearance_[i] + kGrip);
  if (!near) return std::nullopt;
  return Touch{near->distance - clearance_[i], Widen(near->normal)};
}

void Rods::GatherContacts() {
  const auto add = [this](size_t i, const Touch& touch) {
    if (touch.gap >= kGrip) return;
    const double stiffness = (borne_[i] + kProppedShare * weight_) / kGive;
    const Vector3 lever = pose_[i].tip - pose_[i].base;
    const Vector3 force = touch.normal * (stiffness * std::max(0.0, -touch.gap));
    AddSpring(i, lever, stiffness);
    models_[i].force += force;
    models_[i].torque += lever.cross(force);
  };
  // A rod past a thin surface must not be held on the far side.
  std::vector<uint8_t> past(loads_.obstacles.list().empty() ? 0 : rods_.size());
  for (size_t i = 0; i < rods_.size(); ++i) {
    add(i, TouchGround(i));
    if (clearance_[i] < 0) continue;
    past[i] = rods_[i].parent >= 0 ? past[rods_[i].parent] : 0;
    const std::optional<Touch> touch = past[i] == 0 ? TouchObstacle(i) : std::nullopt;
    if (!touch) continue;
    add(i, *touch);
    past[i] = touch->gap < -clearance_[i] ? 1 : 0;
  }
}

void Rods::KeepClear() {
  const std::vector<RodPose> before = pose_;
  for (size_t i = 0; i < rods_.size(); ++i) {
    const Rod& rod = rods_[i];
    const Rotation unbent =
        rod.parent >= 0 ? pose_[rod.parent].orientation * rod.rotation : rod.rotation;
    const auto point = [&](const Rotation& orientation) {
      state_[i].bend = (unbent.conjugate() * orientation).normalized();
      PlaceRod(i);
    };
    const auto lift = [&](const Touch& touch) {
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
      const Touch ground = TouchGround(i);
      const std::optional<Touch> touch = ground.gap < -1e-6   ? ground
                                         : clearance_[i] >= 0 ? TouchObstacle(i)
                                                              : std::nullopt;
      if (!touch || touch->gap >= -1e-6) break;
      lift(*touch);
    }
  }
}

}  // namespace sapwood
