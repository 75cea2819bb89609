// The rods of many plants, solved side by side on the device, where they stay until Fetch.
#pragma once

#include <span>
#include <vector>

#include "engine/core/dispatch.h"
#include "engine/physics/rods.h"

namespace sapwood {

class RodBatch {
 public:
  // Borrows `plants`, none of which has obstacles: only the host can search those.
  explicit RodBatch(std::vector<Rods*> plants);

  // As the methods of Rods. The arrays lie on the device, and hold one plant's rods after
  // another's.
  void Relax();
  void SetSails(Sail* sails);
  void Move(double seconds, const Breeze* breezes);

  void Fetch();

 private:
  struct Arrays {
    Mirror<Rod> rods;
    Mirror<RodLimits> limits;
    Mirror<RodTie> ties;
    Mirror<RodPull> pulls;
    Mirror<RodState> state;
    Mirror<RodPose> pose;
    Scratch<RodSolver::Model> models;
    Scratch<RodSolver::Blocks> blocks;
    Scratch<Vec3> gusts;
  };

  std::vector<Rods*> plants_;
  std::vector<Arrays> arrays_;
  Mirrored<RodSolver> solvers_;
};

}  // namespace sapwood
