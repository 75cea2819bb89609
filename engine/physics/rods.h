// One plant's rods, with their loads and what they touch. rod_kernels.h has the solver.
#pragma once

#include <memory>
#include <vector>

#include "engine/environment/obstacles.h"
#include "engine/physics/rod_kernels.h"

namespace sapwood {

// What acts on the rods besides gravity.
struct RodLoads {
  std::vector<RodTie> ties;
  std::vector<RodPull> pulls;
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
  void SetSails(Sail* sails) { Solver().SetSails(sails); }
  void SetState(std::vector<RodState> state);

  // Sinks to the nearest equilibrium.
  void Relax();
  // One step of backward Euler. `breezes` has one for each rod, or is null in still air.
  void Move(double seconds, const Breeze* breezes = nullptr);
  // Contact is a stiff spring, which gives a little. This turns each rod just clear.
  void KeepClear();

 private:
  friend class RodBatch;

  // Over the host's arrays.
  RodSolver Solver();
  // rod_contact.cc
  void MeetObstacles(RodSolver& solver) const;
  std::optional<RodTouch> TouchObstacle(size_t i) const;
  std::optional<Contact> Crossing(size_t i) const;

  Vector3 origin_;
  std::vector<Rod> rods_;
  RodLoads loads_;
  std::vector<RodLimits> limits_;
  std::vector<RodState> state_;
  std::vector<RodPose> pose_;
  std::unique_ptr<RodSolver::Model[]> models_;
  std::unique_ptr<RodSolver::Blocks[]> blocks_;
  std::vector<Vec3> gusts_;
  double weight_ = 0;
  double extent_ = 0;
};

}  // namespace sapwood
