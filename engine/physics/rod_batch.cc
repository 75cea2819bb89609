#include "engine/physics/rod_batch.h"

namespace sapwood {

RodBatch::RodBatch(std::vector<Rods*> plants)
    : plants_(std::move(plants)), arrays_(plants_.size()) {
  size_t first = 0;
  for (size_t i = 0; i < plants_.size(); ++i) {
    Rods& plant = *plants_[i];
    Arrays& arrays = arrays_[i];
    RodSolver solver = plant.Solver();
    solver.rods = arrays.rods.Send(plant.rods_);
    solver.limits = arrays.limits.Send(plant.limits_);
    solver.ties = arrays.ties.Send(plant.loads_.ties);
    solver.pulls = arrays.pulls.Send(plant.loads_.pulls);
    solver.state = arrays.state.Send(plant.state_);
    solver.pose = arrays.pose.Send(plant.pose_);
    solver.models = arrays.models.Reserve(solver.size);
    solver.blocks = arrays.blocks.Reserve(solver.size);
    solver.gusts = arrays.gusts.Reserve(solver.size);
    solver.first_sail = std::exchange(first, first + solver.size);
    solvers_.push_back(solver);
  }
  solvers_.Send();
}

void RodBatch::Relax() { RunOnDevice(solvers_.size(), RelaxRodsKernel{solvers_.Place()}); }

void RodBatch::SetSails(Sail* sails) {
  RunOnDevice(solvers_.size(), RodSailsKernel{solvers_.Place(), sails});
}

void RodBatch::Move(double seconds, const Breeze* breezes) {
  RunOnDevice(solvers_.size(), MoveRodsKernel{solvers_.Place(), breezes, seconds});
}

void RodBatch::Fetch() {
  for (size_t i = 0; i < plants_.size(); ++i) {
    arrays_[i].state.Fetch(plants_[i]->state_);
    arrays_[i].pose.Fetch(plants_[i]->pose_);
  }
}

}  // namespace sapwood
