// The solver. rod_contact.cc has the ground and obstacles.
#include "engine/physics/rods.h"

#include <algorithm>

namespace sapwood {
namespace {

using Eigen::Matrix3d;

// GJ / EI of a round section, with G = E / 2.6.
constexpr double kTwistShare = 2 / 2.6;
// How far the whole weight would pull a tie, in metres.
constexpr double kTieGive = 1e-4;
// Shares of the extent: the longest move of an iteration, and the move at which to stop.
constexpr double kLongestMove = 0.05;
constexpr double kStill = 1e-4;
// After the first, steps shrink, which stills contacts that chatter.
constexpr int kFullIterations = 90;
constexpr int kShrinkingIterations = 40;
// A plant of more rods than this is mostly leaves, which settle sooner. It gets a third of each.
constexpr size_t kManyRods = 6000;

Matrix3d CrossMatrix(const Vector3& v) {
  return (Matrix3d() << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0).finished();
}

// 4 tan(angle / 4) along the axis: the angle, for the small ones of a joint.
Vector3 TurnOf(const Rotation& q) {
  return q.vec() * (std::copysign(4, q.w()) / (1 + fabs(q.w())));
}

}  // namespace

void Rods::SetState(std::vector<RodState> state) {
  state_ = std::move(state);
  for (size_t i = 0; i < rods_.size(); ++i) PlaceRod(i);
}

void Rods::PlaceRod(size_t i) {
  const Rod& rod = rods_[i];
  RodPose& pose = pose_[i];
  pose.base = origin_;
  pose.orientation = rod.rotation * state_[i].bend;
  if (rod.parent >= 0) {
    const RodPose& parent = pose_[rod.parent];
    pose.base = parent.base + (parent.tip - parent.base) * (rod.along / rods_[rod.parent].length);
    pose.orientation = parent.orientation * pose.orientation;
  }
  pose.tip = pose.base + pose.orientation * Vector3(0, 0, rod.length);
}

Rods::Blocks& Rods::BlocksOf(size_t i) {
  if (models_[i].blocks < 0) {
    models_[i].blocks = static_cast<int32_t>(blocks_.size());
    blocks_.push_back({Matrix3d::Zero(), Matrix3d::Zero(), Matrix3d::Zero()});
  }
  return blocks_[models_[i].blocks];
}

// The stiffness that a force gives a lever is at most their product. Taking the bound keeps the
// system positive, so a limp stem falls where Newton's method would balance it.
void Rods::AddForce(size_t i, const Vector3& lever, const Vector3& force) {
  Model& model = models_[i];
  model.force += force;
  model.torque += lever.cross(force);
  model.scalar += std::sqrt(lever.squaredNorm() * force.squaredNorm());
}

void Rods::AddSpring(size_t i, const Vector3& lever, double stiffness) {
  Blocks& blocks = BlocksOf(i);
  blocks.a -= (stiffness * lever) * lever.transpose();
  blocks.a.diagonal().array() += stiffness * lever.squaredNorm();
  blocks.b += CrossMatrix(stiffness * lever);
  blocks.m.diagonal().array() += stiffness;
}

void Rods::GatherLoads() {
  blocks_.clear();
  for (size_t i = 0; i < rods_.size(); ++i) {
    models_[i] = {Vector3::Zero(), Vector3::Zero(), 0, -1};
    Vector3 force(0, 0, -kGravity * rods_[i].mass);
    if (!moving_ && !gusts_.empty()) force += Widen(gusts_[i]);
    AddForce(i, pose_[i].orientation * rods_[i].center, force);
  }
  for (const auto& [i, force] : loads_.pulls) AddForce(i, pose_[i].tip - pose_[i].base, force);
  for (const auto& [i, point, slack] : loads_.ties) {
    const Vector3 apart = point - pose_[i].tip;
    if (apart.norm() < slack - kTieGive) continue;
    const double stiffness = weight_ / kTieGive;
    AddSpring(i, pose_[i].tip - pose_[i].base, stiffness);
    AddForce(i, pose_[i].tip - pose_[i].base,
             apart.normalized() * (stiffness * std::max(0.0, apart.norm() - slack)));
  }
  GatherContacts();
}

// Leaves in each model what Substitute needs: with D = A + k and the joint's own moment t, `torque`
// becomes (torque + t) / D, and A and B become k / D and B / D.
void Rods::Eliminate() {
  for (size_t i = rods_.size(); i-- > 0;) {
    const Rod& rod = rods_[i];
    Model& model = models_[i];
    const double k = rod.stiffness;
    const Rotation& bend = state_[i].bend;
    const Vector3 moment =
        (pose_[i].orientation * bend.conjugate()) *
        (rod.preload - k * TurnOf(bend).cwiseProduct(Vector3(1, 1, kTwistShare)));
    const int32_t parent = rod.parent;
    const Vector3 lever = parent >= 0 ? Vector3(pose_[i].base - pose_[parent].base) : origin_;
    Vector3 passed = model.torque;
    if (model.blocks < 0) {
      const double inverse = 1 / (model.scalar + k);
      model.torque = (model.torque + moment) * inverse;
      passed -= model.scalar * model.torque;
      if (parent >= 0) models_[parent].scalar += k * inverse * model.scalar;
      model.scalar = k * inverse;
    } else {
      Blocks* up = parent >= 0 ? &BlocksOf(parent) : nullptr;
      auto& [a, b, m] = blocks_[model.blocks];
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
    models_[parent].torque += passed;
    models_[parent].force += model.force;
    models_[parent].torque += lever.cross(model.force);
    // As in AddForce. In motion the force is mostly momentum, which stiffens nothing.
    models_[parent].scalar += lever.norm() * (moving_ ? borne_[i] : model.force.norm());
  }
}

double Rods::Substitute() {
  double farthest = 0;
  for (size_t i = 0; i < rods_.size(); ++i) {
    Model& model = models_[i];
    model.force.setZero();
    if (const int32_t parent = rods_[i].parent; parent >= 0) {
      const Vector3& turn = models_[parent].torque;
      model.force = models_[parent].force + turn.cross(pose_[i].base - pose_[parent].base);
      if (model.blocks < 0) {
        model.torque += model.scalar * turn;
      } else {
        model.torque += blocks_[model.blocks].a * turn - blocks_[model.blocks].b * model.force;
      }
    }
    farthest = std::max(
        farthest, (model.force + model.torque.cross(pose_[i].tip - pose_[i].base)).squaredNorm());
  }
  return std::sqrt(farthest);
}

void Rods::Turn(double share) {
  for (size_t i = 0; i < rods_.size(); ++i) {
    const Rod& rod = rods_[i];
    Vector3 half = models_[i].torque * (share / 2);
    if (!std::isfinite(half.sum())) half.setZero();
    Rotation turned = Rotation(1, half.x(), half.y(), half.z()) * pose_[i].orientation;
    if (rod.parent >= 0) turned = pose_[rod.parent].orientation.conjugate() * turned;
    state_[i].bend = (rod.rotation.conjugate() * turned).normalized();
    PlaceRod(i);
  }
}

int Rods::Relax() {
  moving_ = false;
  // Each rod keeps the gust that it starts in, or it would chase eddies for ever.
  gusts_.clear();
  for (size_t i = 0; loads_.gusts.speed > 0 && i < rods_.size(); ++i) {
    const Vec3 air = loads_.gusts.At(Narrow(pose_[i].tip));
    gusts_.push_back(air * DragOf(rods_[i].area, Length(air)));
  }
  double share = 1;
  const int haste = rods_.size() > kManyRods ? 3 : 1;

  for (int iteration = 1;; ++iteration) {
    GatherLoads();
    Eliminate();
    const double farthest = Substitute();
    if (iteration * haste > kFullIterations) share *= std::pow(0.88, haste);
    Turn(share * std::min(1.0, kLongestMove * extent_ / farthest));
    if (farthest < kStill * extent_ || iteration * haste >= kFullIterations + kShrinkingIterations)
      return iteration;
  }
}

void Rods::SetSails(Sail* sails) const {
  // A rod is held by its joints, so its own mass does not limit the force on it.
  for (size_t i = 0; i < rods_.size(); ++i)
    sails[i] = {Narrow(pose_[i].tip), Narrow(state_[i].velocity), rods_[i].area, 1e3F};
}

void Rods::Move(double seconds, const Breeze* breezes) {
  moving_ = true;
  GatherLoads();
  const double kept = 1 / (1 + loads_.drag * seconds);
  for (size_t i = 0; i < rods_.size(); ++i) {
    const Rod& rod = rods_[i];
    RodState& state = state_[i];
    const Vector3 lever = pose_[i].orientation * rod.center;
    const double spring = rod.mass / (seconds * seconds);
    const double turning =
        spring * (rod.length * rod.length / 12 + rod.clearance * rod.clearance / 4);
    const double drag = breezes != nullptr ? breezes[i].drag : 0;
    Vector3 force = state.velocity * (kept * seconds * spring);
    if (drag > 0) force += Widen(breezes[i].velocity) * drag;
    AddSpring(i, lever, spring + drag / seconds);
    models_[i].scalar += turning;
    models_[i].force += force;
    models_[i].torque += lever.cross(force) + state.spin * (kept * seconds * turning);
    state.velocity = pose_[i].base + lever;  // Where it was, until the step is done.
  }
  Eliminate();
  const double share = std::min(1.0, kLongestMove * extent_ / Substitute());
  Turn(share);
  for (size_t i = 0; i < rods_.size(); ++i) {
    RodState& state = state_[i];
    state.velocity =
        (pose_[i].base + pose_[i].orientation * rods_[i].center - state.velocity) / seconds;
    const Vector3 turn = models_[i].torque * share;
    state.spin = turn / (seconds * std::sqrt(1 + turn.squaredNorm() / 4));
  }
}

}  // namespace sapwood
