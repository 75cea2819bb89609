// Near a trunk that flares, roots thicken most on their upper side, and so sweep up into it. Like
// the flare itself, this is only drawn.
#pragma once

#include <vector>

#include "engine/geometry/library.h"

namespace sapwood {

class Buttresses {
 public:
  Buttresses(const PlantGraph& graph, const std::vector<Library::Stem>& stems);

  // Whether a segment is a root that they change.
  bool Reaches(int32_t row) const {
    return trunk_ != kNoRow && graph_.nodes.kind[row] == PartKind::kRoot;
  }
  // Whether a segment is the foot of a trunk that has them, and so is cut level to meet them.
  bool IsFoot(int32_t row) const { return row == trunk_ && !from_collar_.empty(); }
  // The segment whose style it has: the trunk's bark goes some way along its roots.
  int32_t StyledLike(int32_t row) const;
  // These two take a row that they reach.
  float Radius(int32_t row) const;
  float Lift(int32_t row, Vec3 point) const;

 private:
  // 1 at the trunk, and fading within a few of its radii.
  float Nearness(Vec3 point) const;
  bool IsPrimary(int32_t row) const { return graph_.nodes.shoot[row] == primary_; }

  const PlantGraph& graph_;
  int32_t trunk_ = kNoRow;
  float radius_ = 0;
  float flare_ = 0;
  ShootId primary_ = 0;
  std::vector<ShootId> from_collar_;
};

}  // namespace sapwood
