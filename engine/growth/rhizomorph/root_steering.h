// Where a root tip can go, and where it turns (equation 22).
#pragma once

#include <optional>

#include "engine/growth/rhizomorph/root_system.h"

namespace sapwood::rhizomorph {

// Keeps ratios of nutrient levels finite in barren soil.
inline constexpr float kTrace = 0.05F;

// Points are from the plant's base.
class RootSteering {
 public:
  // `lasting` is the same at every step of one plant.
  RootSteering(const RootStep& step, Random lasting);

  std::optional<Land::Spot> OpenCellAt(Vec3 point) const {
    return step_.land.Find(step_.origin + point);
  }
  const Soil& SoilOf(Land::Spot spot) const { return step_.land.blocks()[spot.block]; }

  // The share of its full speed that the soil at `point`, which `spot` holds, allows a tip.
  float Ease(Land::Spot spot, Vec3 point) const;
  // `direction` if a segment along it ends in soil; else the nearest of some others that does.
  std::optional<Vec3> Deflect(Vec3 from, Vec3 direction, Random random) const;
  std::optional<Vec3> NextDirection(const Segment& tip, Random random) const;

 private:
  float DepthOf(Vec3 point) const;
  Vec3 MeetTheAir(const Segment& tip, Vec3 direction, Random random) const;

  const RootStep& step_;
  const SoilGrid& grid_;
  const v1::RootHabit& habit_;
  Random lasting_;
  float internode_;
};

inline Vec3 GroundNormal(const SoilGrid& grid) {
  return Normalized(Vec3{-grid.slope_x, -grid.slope_y, 1});
}

}  // namespace sapwood::rhizomorph
