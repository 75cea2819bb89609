#include "engine/physics/rods.h"

#include <algorithm>

namespace sapwood {

Rods::Rods(Vector3 origin, std::vector<Rod> rods, RodLoads loads)
    : origin_(std::move(origin)),
      rods_(std::move(rods)),
      loads_(std::move(loads)),
      limits_(rods_.size()),
      pose_(rods_.size()),
      models_(std::make_unique_for_overwrite<RodSolver::Model[]>(rods_.size())),
      blocks_(std::make_unique_for_overwrite<RodSolver::Blocks[]>(rods_.size())),
      gusts_(loads_.gusts.speed > 0 ? rods_.size() : 0) {
  SetState(std::vector<RodState>(rods_.size()));
  for (size_t i = rods_.size(); i-- > 0;) {
    limits_[i].borne += kGravity * rods_[i].mass;
    (rods_[i].parent >= 0 ? limits_[rods_[i].parent].borne : weight_) += limits_[i].borne;
    extent_ = std::max(extent_, (pose_[i].tip - origin_).norm());
  }
  const RodSolver solver = Solver();
  for (size_t i = 0; i < rods_.size(); ++i) {
    const Rod& rod = rods_[i];
    const double height = solver.TouchGround(i).gap;
    limits_[i].ground_clearance =
        height < -RodSolver::kGrip ? -INFINITY : std::min(height, rod.clearance);
    if (loads_.obstacles.list().empty() || Crossing(i) ||
        (rod.parent >= 0 && limits_[rod.parent].clearance < 0))
      continue;
    const std::optional<Contact> near =
        loads_.obstacles.Nearest(Narrow(pose_[i].tip), rod.clearance);
    limits_[i].clearance = near ? near->distance : rod.clearance;
  }
}

RodSolver Rods::Solver() {
  return {.size = rods_.size(),
          .rods = rods_.data(),
          .limits = limits_.data(),
          .state = state_.data(),
          .pose = pose_.data(),
          .models = models_.get(),
          .blocks = blocks_.get(),
          .gusts = gusts_.data(),
          .ties = loads_.ties.data(),
          .tie_count = loads_.ties.size(),
          .pulls = loads_.pulls.data(),
          .pull_count = loads_.pulls.size(),
          .origin = origin_,
          .ground_normal = loads_.ground_normal,
          .ground_level = loads_.ground_level,
          .still_drag = loads_.drag,
          .weight = weight_,
          .extent = extent_,
          .wind = loads_.gusts};
}

void Rods::SetState(std::vector<RodState> state) {
  state_ = std::move(state);
  RodSolver solver = Solver();
  for (size_t i = 0; i < rods_.size(); ++i) solver.PlaceRod(i);
}

void Rods::Relax() {
  RodSolver solver = Solver();
  solver.Relax([&] { MeetObstacles(solver); });
}

void Rods::Move(double seconds, const Breeze* breezes) {
  RodSolver solver = Solver();
  solver.Move(seconds, breezes, [&] { MeetObstacles(solver); });
}

}  // namespace sapwood
