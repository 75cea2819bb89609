// A tree of rigid segments with elastic joints, solved directly in linear time.
//
// The unknowns are the joints' rotations, so segments cannot stretch or part. An iteration is one
// step of Newton's method: eliminating each joint from the tips to the base, as in Featherstone's
// articulated-body algorithm, does the work of the factorisation of Deul et al. (2018).
#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <vector>

#include "engine/environment/obstacles.h"
#include "engine/physics/air_kernels.h"

namespace sapwood {

using Vector3 = Eigen::Vector3d;
using Rotation = Eigen::Quaterniond;

inline constexpr double kGravity = 9.81;

inline Vector3 Widen(Vec3 v) { return {v.x, v.y, v.z}; }
inline Rotation Widen(Quat q) { return Rotation(q.w, q.x, q.y, q.z).normalized(); }
inline Vec3 Narrow(const Vector3& v) {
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

// What acts on the rods besides gravity. Ties and pulls act at a rod's tip.
struct RodLoads {
  struct Tie {
    size_t rod;
    Vector3 point;
    double slack;
  };
  struct Pull {
    size_t rod;
    Vector3 force;
  };
  std::vector<Tie> ties;
  std::vector<Pull> pulls;
  Obstacles obstacles;
  // The ground is the points p with ground_normal . p = ground_level.
  Vector3 ground_normal = Vector3::UnitZ();
  double ground_level = -INFINITY;
  double drag = 0;  // The share of its speed that a rod loses in a second.
  GustField gusts;  // Only at rest; in motion, the wind comes as breezes.
};

class Rods {
 public:
  Rods(Vector3 origin, std::vector<Rod> rods, RodLoads loads);

  const std::vector<RodState>& state() const { return state_; }
  const std::vector<RodPose>& pose() const { return pose_; }
  const RodLoads& loads() const { return loads_; }
  // Fills one for each rod.
  void SetSails(Sail* sails) const;
  void SetState(std::vector<RodState> state);

  // Sinks to the nearest equilibrium, and returns the iterations taken.
  int Relax();
  // One step of backward Euler. `breezes` has one for each rod, or is null in still air.
  void Move(double seconds, const Breeze* breezes = nullptr);
  // Contact is a stiff spring, which gives a little. This turns each rod just clear.
  void KeepClear();

 private:
  // A quadratic in a rod's turn w and the shift v of its base, with all that it bears:
  //   (w'Aw + 2 w'Bv + v'Mv) / 2 - torque'w - force'v.
  // Where nothing holds that subtree in place, B and M are 0 and A is a multiple of the identity.
  struct Blocks {
    Eigen::Matrix3d a, b, m;
  };
  struct Model {
    Vector3 torque, force;
    double scalar;
    int32_t blocks;  // An index into blocks_, or -1.
  };
  struct Touch {
    double gap;  // Negative inside the clearance.
    Vector3 normal;
  };

  void PlaceRod(size_t i);
  Blocks& BlocksOf(size_t i);
  void AddForce(size_t i, const Vector3& lever, const Vector3& force);
  void AddSpring(size_t i, const Vector3& lever, double stiffness);
  void GatherLoads();
  void GatherContacts();
  Touch TouchGround(size_t i) const;
  std::optional<Touch> TouchObstacle(size_t i) const;
  std::optional<Contact> Crossing(size_t i) const;
  void Eliminate();
  // Leaves each rod's turn in `torque` and shift in `force`, and returns the farthest move.
  double Substitute();
  void Turn(double share);

  Vector3 origin_;
  std::vector<Rod> rods_;
  RodLoads loads_;
  std::vector<RodState> state_;
  std::vector<RodPose> pose_;
  std::vector<Model> models_;
  std::vector<Blocks> blocks_;
  std::vector<double> borne_;             // The weight of each rod and all that it bears.
  std::vector<double> ground_clearance_;  // Minus infinity for a rod that is buried when unbent.
  std::vector<double> clearance_;         // Negative for one that is then past an obstacle.
  std::vector<Vec3> gusts_;               // The force of the wind on each rod at rest.
  double weight_ = 0;
  double extent_ = 0;
  bool moving_ = false;
};

}  // namespace sapwood
