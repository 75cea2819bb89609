// The formulas of Nauber et al., in the reading that docs/trees.md gives.
#pragma once

#include "engine/core/vec.h"

namespace sapwood::tree {

// `from`, turned through `share` of its angle to `to`. Both have unit length.
inline Vec3 Turn(Vec3 from, Vec3 to, float share) {
  const float cosine = Clamp(Dot(from, to), -1, 1);
  if (cosine > 0.99999F || share == 0) return from;
  const Vec3 across = to - from * cosine;
  const float angle = share * acosf(cosine);
  return from * cosf(angle) +
         (cosine < -0.99999F ? Perpendicular(from) : Normalized(across)) * sinf(angle);
}

// Equations 3 to 5. The buds with the lowest values break. `place` runs from 1 to `count`.
inline float BudSortValue(int place, int count, Vec3 direction, float acrotony,
                          float acrotony_weight, float epitony, float epitony_weight) {
  return acrotony_weight * fabsf(count * acrotony - place) / count +
         epitony_weight * fabsf((1 - direction.z) / 2 - epitony);
}

// How many of `count` buds have a rank i with i / count above the budding rate.
inline int BreakingBuds(int count, float budding_rate) {
  return count - static_cast<int>(count * budding_rate + 1e-4F);
}

// Equation 6: what a demand counts for where an axis forks.
inline float FlowWeight(bool main_axis, float xylem_flow) {
  return main_axis ? xylem_flow : 1 - xylem_flow;
}

// Water is not conserved, or the leader would take nearly all of it: each bud gets a share of a
// full supply by how its flow compares with the best.
inline float RelativeWater(float flow, float best_flow) { return powf(flow / best_flow, 0.4F); }

// Equation 7: the growth activity that stays with the apex, of what is left after a node.
inline float ApicalActivity(float activity, int buds, float dominance) {
  return activity * ((1 + buds * dominance) / (buds + 1));
}

// Equation 9, summed over the years.
inline float PipeDiameter(float nodes_made, float initial_diameter, float exponent) {
  return initial_diameter * powf(nodes_made, 1 / exponent);
}

// Equation 11.
inline bool IsShed(float sugar, float nodes, float node_number, float shedding_rate) {
  return sugar * node_number < shedding_rate * nodes;
}

// Figure 2: the photogravitropic set point. `gravity` holds the sine and cosine of the zenith angle
// that beta sets.
inline Vec3 SetPoint(Vec3 direction, Vec3 side, Vec3 gravity, Vec3 light, float lightsense) {
  const Vec3 heading = Normalized(Vec3{direction.x, direction.y, 0}, side);
  return Turn(heading * gravity.x + UnitZ() * gravity.z, light, lightsense);
}

// The share of its shoots that a tree of this age wakes in a year.
inline float Activity(float age_years, float slowing_age, float slowing_years) {
  return age_years <= slowing_age ? 1 : expf((slowing_age - age_years) / slowing_years);
}

}  // namespace sapwood::tree
