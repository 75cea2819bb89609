// A tree of rigid segments with elastic joints, solved directly in linear time.
//
// The unknowns are the joints' rotations, so segments cannot stretch or part. An iteration is one
// step of Newton's method: eliminating each joint from the tips to the base, as in Featherstone's
// articulated-body algorithm, does the work of the factorisation of Deul et al. (2018).
#pragma once

#include <algorithm>

#include "engine/physics/air_kernels.h"
#include "engine/physics/rod.h"

namespace sapwood {

// One plant. Every array has an entry for each rod, unless it has a count of its own.
struct RodSolver {
  using Matrix3d = Eigen::Matrix3d;

  // GJ / EI of a round section, with G = E / 2.6.
  static constexpr double kTwistShare = 2 / 2.6;
  // How far the whole weight would pull a tie, in metres.
  static constexpr double kTieGive = 1e-4;
  // Shares of the extent: the longest move of an iteration, and the move at which to stop.
  static constexpr double kLongestMove = 0.05;
  static constexpr double kStill = 1e-4;
  // After the first, steps shrink, which stills contacts that chatter.
  static constexpr int kFullIterations = 90;
  static constexpr int kShrinkingIterations = 40;
  // A plant of more rods than this is mostly leaves, which settle sooner. It gets a third of each.
  static constexpr size_t kManyRods = 6000;
  // In metres: how far a contact gives under the weight that it bears, and the gap within which it
  // drags on the rod, which stands for friction.
  static constexpr double kGive = 5e-4;
  static constexpr double kGrip = 1e-3;
  // A contact may also prop up what is nearer the base: this share of the whole.
  static constexpr double kProppedShare = 0.02;

  // A quadratic in a rod's turn w and the shift v of its base, with all that it bears:
  //   (w'Aw + 2 w'Bv + v'Mv) / 2 - torque'w - force'v.
  // Where nothing holds that subtree in place, B and M are 0 and A is a multiple of the identity.
  struct Blocks {
    Matrix3d a, b, m;
  };
  struct Model {
    Vector3 torque, force;
    double scalar;
    int32_t blocks;  // An index into `blocks`, or -1.
  };

  size_t size;
  const Rod* rods;
  const RodLimits* limits;
  RodState* state;
  RodPose* pose;
  Model* models;
  Blocks* blocks;
  Vec3* gusts;  // The force of the wind on each rod at rest.
  const RodTie* ties;
  size_t tie_count;
  const RodPull* pulls;
  size_t pull_count;
  Vector3 origin;
  Vector3 ground_normal;
  double ground_level;
  double still_drag;
  double weight;
  double extent;
  GustField wind;
  size_t first_sail = 0;  // Among those of a batch.
  int32_t block_count = 0;
  bool moving = false;

  SAPWOOD_HD static Matrix3d CrossMatrix(const Vector3& v) {
    return (Matrix3d() << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0).finished();
  }

  // 4 tan(angle / 4) along the axis: the angle, for the small ones of a joint.
  SAPWOOD_HD static Vector3 TurnOf(const Rotation& q) {
    return q.vec() * (copysign(4.0, q.w()) / (1 + fabs(q.w())));
  }

  SAPWOOD_HD void PlaceRod(size_t i) {
    const Rod& rod = rods[i];
    RodPose& own = pose[i];
    own.base = origin;
    own.orientation = rod.rotation * state[i].bend;
    if (rod.parent >= 0) {
      const RodPose& parent = pose[rod.parent];
      own.base = parent.base + (parent.tip - parent.base) * (rod.along / rods[rod.parent].length);
      own.orientation = parent.orientation * own.orientation;
    }
    own.tip = own.base + own.orientation * Vector3(0, 0, rod.length);
  }

  SAPWOOD_HD Blocks& BlocksOf(size_t i) {
    if (models[i].blocks < 0) {
      models[i].blocks = block_count;
      blocks[block_count++] = {Matrix3d::Zero(), Matrix3d::Zero(), Matrix3d::Zero()};
    }
    return blocks[models[i].blocks];
  }

  // The stiffness that a force gives a lever is at most their product. Taking the bound keeps the
  // system positive, so a limp stem falls where Newton's method would balance it.
  SAPWOOD_HD void AddForce(size_t i, const Vector3& lever, const Vector3& force) {
    Model& model = models[i];
    model.force += force;
    model.torque += lever.cross(force);
    model.scalar += std::sqrt(lever.squaredNorm() * force.squaredNorm());
  }

  SAPWOOD_HD void AddSpring(size_t i, const Vector3& lever, double stiffness) {
    Blocks& own = BlocksOf(i);
    own.a -= (stiffness * lever) * lever.transpose();
    own.a.diagonal().array() += stiffness * lever.squaredNorm();
    own.b += CrossMatrix(stiffness * lever);
    own.m.diagonal().array() += stiffness;
  }

  SAPWOOD_HD RodTouch TouchGround(size_t i) const {
    return {ground_normal.dot(pose[i].tip) - ground_level - limits[i].ground_clearance,
            ground_normal};
  }

  SAPWOOD_HD void AddContact(size_t i, const RodTouch& touch) {
    if (touch.gap >= kGrip) return;
    const double stiffness = (limits[i].borne + kProppedShare * weight) / kGive;
    const Vector3 lever = pose[i].tip - pose[i].base;
    const Vector3 force = touch.normal * (stiffness * std::max(0.0, -touch.gap));
    AddSpring(i, lever, stiffness);
    models[i].force += force;
    models[i].torque += lever.cross(force);
  }

  SAPWOOD_HD void GatherLoads() {
    block_count = 0;
    for (size_t i = 0; i < size; ++i) {
      models[i] = {Vector3::Zero(), Vector3::Zero(), 0, -1};
      Vector3 force(0, 0, -kGravity * rods[i].mass);
      if (!moving && wind.speed > 0) force += Widen(gusts[i]);
      AddForce(i, pose[i].orientation * rods[i].center, force);
    }
    for (size_t n = 0; n < pull_count; ++n)
      AddForce(pulls[n].rod, pose[pulls[n].rod].tip - pose[pulls[n].rod].base, pulls[n].force);
    for (size_t n = 0; n < tie_count; ++n) {
      const auto& [i, point, slack] = ties[n];
      const Vector3 apart = point - pose[i].tip;
      if (apart.norm() < slack - kTieGive) continue;
      const double stiffness = weight / kTieGive;
      AddSpring(i, pose[i].tip - pose[i].base, stiffness);
      AddForce(i, pose[i].tip - pose[i].base,
               apart.normalized() * (stiffness * std::max(0.0, apart.norm() - slack)));
    }
    for (size_t i = 0; i < size; ++i) AddContact(i, TouchGround(i));
  }

  // Leaves in each model what Substitute needs: with D = A + k and the joint's own moment t,
  // `torque` becomes (torque + t) / D, and A and B become k / D and B / D.
  SAPWOOD_HD void Eliminate() {
    for (size_t i = size; i-- > 0;) {
      const Rod& rod = rods[i];
      Model& model = models[i];
      const double k = rod.stiffness;
      const Rotation& bend = state[i].bend;
      const Vector3 moment =
          (pose[i].orientation * bend.conjugate()) *
          (rod.preload - k * TurnOf(bend).cwiseProduct(Vector3(1, 1, +kTwistShare)));
      const int32_t parent = rod.parent;
      const Vector3 lever = parent >= 0 ? Vector3(pose[i].base - pose[parent].base) : origin;
      Vector3 passed = model.torque;
      if (model.blocks < 0) {
        const double inverse = 1 / (model.scalar + k);
        model.torque = (model.torque + moment) * inverse;
        passed -= model.scalar * model.torque;
        if (parent >= 0) models[parent].scalar += k * inverse * model.scalar;
        model.scalar = k * inverse;
      } else {
        Blocks* up = parent >= 0 ? &BlocksOf(parent) : nullptr;
        auto& [a, b, m] = blocks[model.blocks];
        // Rounding makes them lopsided, and along a chain of ties that would grow without bound.
        a(1, 0) = a(0, 1), a(2, 0) = a(0, 2), a(2, 1) = a(1, 2);
        m(1, 0) = m(0, 1), m(2, 0) = m(0, 2), m(2, 1) = m(1, 2);
        a.diagonal().array() += model.scalar;
        const Matrix3d inverse = (a + k * Matrix3d::Identity()).inverse();
        model.torque = inverse * (model.torque + moment);
        passed -= a * model.torque;
        model.force -= b.transpose() * model.torque;
        const Matrix3d solved = inverse * b;
        if (up != nullptr) {
          m -= b.transpose() * solved;
          const Matrix3d cross = CrossMatrix(lever);
          const Matrix3d shifted = k * solved + cross * m;
          up->a += k * (inverse * a) + k * (cross * solved.transpose()) - shifted * cross;
          up->b += shifted;
          up->m += m;
        }
        a = k * inverse;
        b = solved;
      }
      if (parent < 0) continue;
      models[parent].torque += passed;
      models[parent].force += model.force;
      models[parent].torque += lever.cross(model.force);
      // As in AddForce. In motion the force is mostly momentum, which stiffens nothing.
      models[parent].scalar += lever.norm() * (moving ? limits[i].borne : model.force.norm());
    }
  }

  // Leaves each rod's turn in `torque` and shift in `force`, and returns the farthest move.
  SAPWOOD_HD double Substitute() {
    double farthest = 0;
    for (size_t i = 0; i < size; ++i) {
      Model& model = models[i];
      model.force.setZero();
      if (const int32_t parent = rods[i].parent; parent >= 0) {
        const Vector3& turn = models[parent].torque;
        model.force = models[parent].force + turn.cross(pose[i].base - pose[parent].base);
        if (model.blocks < 0) {
          model.torque += model.scalar * turn;
        } else {
          model.torque += blocks[model.blocks].a * turn - blocks[model.blocks].b * model.force;
        }
      }
      farthest = std::max(
          farthest, (model.force + model.torque.cross(pose[i].tip - pose[i].base)).squaredNorm());
    }
    return std::sqrt(farthest);
  }

  SAPWOOD_HD void Turn(double share) {
    for (size_t i = 0; i < size; ++i) {
      const Rod& rod = rods[i];
      Vector3 half = models[i].torque * (share / 2);
      if (!(fabs(half.sum()) < INFINITY)) half.setZero();
      Rotation turned = Rotation(1, half.x(), half.y(), half.z()) * pose[i].orientation;
      if (rod.parent >= 0) turned = pose[rod.parent].orientation.conjugate() * turned;
      state[i].bend = (rod.rotation.conjugate() * turned).normalized();
      PlaceRod(i);
    }
  }

  // `meet_obstacles()` adds more contacts, before each iteration.
  template <typename Meet>
  SAPWOOD_HD void Relax(const Meet& meet_obstacles) {
    moving = false;
    // Each rod keeps the gust that it starts in, or it would chase eddies for ever.
    for (size_t i = 0; wind.speed > 0 && i < size; ++i) {
      const Vec3 air = wind.At(Narrow(pose[i].tip));
      gusts[i] = air * DragOf(rods[i].area, Length(air));
    }
    double share = 1;
    const int haste = size > kManyRods ? 3 : 1;

    for (int iteration = 1;; ++iteration) {
      GatherLoads();
      meet_obstacles();
      Eliminate();
      const double farthest = Substitute();
      if (iteration * haste > kFullIterations) share *= haste == 1 ? 0.88 : 0.88 * 0.88 * 0.88;
      Turn(share * std::min(1.0, kLongestMove * extent / farthest));
      if (farthest < kStill * extent || iteration * haste >= kFullIterations + kShrinkingIterations)
        return;
    }
  }

  SAPWOOD_HD void SetSails(Sail* sails) const {
    // A rod is held by its joints, so its own mass does not limit the force on it.
    for (size_t i = 0; i < size; ++i)
      sails[i] = {Narrow(pose[i].tip), Narrow(state[i].velocity), rods[i].area, 1e3F};
  }

  template <typename Meet>
  SAPWOOD_HD void Move(double seconds, const Breeze* breezes, const Meet& meet_obstacles) {
    moving = true;
    GatherLoads();
    meet_obstacles();
    const double kept = 1 / (1 + still_drag * seconds);
    for (size_t i = 0; i < size; ++i) {
      const Rod& rod = rods[i];
      RodState& own = state[i];
      const Vector3 lever = pose[i].orientation * rod.center;
      const double spring = rod.mass / (seconds * seconds);
      const double turning =
          spring * (rod.length * rod.length / 12 + rod.clearance * rod.clearance / 4);
      const double drag = breezes != nullptr ? breezes[i].drag : 0;
      Vector3 force = own.velocity * (kept * seconds * spring);
      if (drag > 0) force += Widen(breezes[i].velocity) * drag;
      AddSpring(i, lever, spring + drag / seconds);
      models[i].scalar += turning;
      models[i].force += force;
      models[i].torque += lever.cross(force) + own.spin * (kept * seconds * turning);
      own.velocity = pose[i].base + lever;  // Where it was, until the step is done.
    }
    Eliminate();
    const double share = std::min(1.0, kLongestMove * extent / Substitute());
    Turn(share);
    for (size_t i = 0; i < size; ++i) {
      RodState& own = state[i];
      own.velocity = (pose[i].base + pose[i].orientation * rods[i].center - own.velocity) / seconds;
      const Vector3 turn = models[i].torque * share;
      own.spin = turn / (seconds * std::sqrt(1 + turn.squaredNorm() / 4));
    }
  }
};

// In these three, the index runs over plants.
struct RelaxRodsKernel {
  const RodSolver* plants;

  SAPWOOD_HD void operator()(size_t i) const {
    RodSolver(plants[i]).Relax([] {});
  }
};

struct MoveRodsKernel {
  const RodSolver* plants;
  const Breeze* breezes;  // Null in still air.
  double seconds;

  SAPWOOD_HD void operator()(size_t i) const {
    RodSolver(plants[i]).Move(seconds,
                              breezes != nullptr ? breezes + plants[i].first_sail : nullptr, [] {});
  }
};

struct RodSailsKernel {
  const RodSolver* plants;
  Sail* sails;

  SAPWOOD_HD void operator()(size_t i) const { plants[i].SetSails(sails + plants[i].first_sail); }
};

}  // namespace sapwood
