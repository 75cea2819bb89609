// The formulas of Bailey (2025), sections 2.3 and 2.4. Angles are in degrees.
#pragma once

#include <cstdlib>

#include "engine/core/vec.h"

namespace sapwood::phytomer {

inline Quat TurnX(float degrees) { return AxisAngle(UnitX(), Radians(degrees)); }
inline Quat TurnY(float degrees) { return AxisAngle(UnitY(), Radians(degrees)); }
inline Quat TurnZ(float degrees) { return AxisAngle(UnitZ(), Radians(degrees)); }

// Turns the frame of a segment (+z along it, +x its underside) into that of an organ that carries
// straight on (+x along it, +z its upper face).
inline Quat SegmentToOrgan() { return TurnY(-90); }

// `frame`, turned so that its +z is `degrees` further from the zenith.
inline Quat Lower(Quat frame, float degrees) {
  if (degrees == 0) return frame;
  const Vec3 hinge = Normalized(Cross(UnitZ(), frame * UnitZ()), frame * UnitY());
  return Normalized(AxisAngle(hinge, Radians(degrees)) * frame);
}

// `frame`, turned up by `degrees` (down if negative), but not past the vertical.
inline Quat Raise(Quat frame, float degrees) {
  if (degrees == 0) return frame;
  const float zenith = Degrees(AngleBetween(frame * UnitZ(), UnitZ()));
  return Lower(frame, -Clamp(degrees, zenith - 180, zenith));
}

// Equation 1: how far an internode turns towards the vertical.
inline float GravitropicTurn(float cos_zenith, float length, float curvature) {
  return (cos_zenith < 0 ? 1.0F : 0.5F) * (1 - cos_zenith) * length * curvature;
}

// Equations 2 and 3: the next value of a damped random walk. `normal` is a standard normal draw.
// The walk is a deviation carried along the shoot, not the absolute angle.
inline float Wander(float deviation, float length, float tortuosity, float normal) {
  return deviation * Max(0, 1 - 0.5F * length) + tortuosity * sqrtf(length) * normal;
}

inline float InsertionAngle(float at_tip, float decay_rate, int nodes_from_tip) {
  return Clamp(at_tip + decay_rate * nodes_from_tip, 0, Max(at_tip, 90));
}

// Metres taken off the internodes of a child shoot: acrotonic if the rate is positive.
inline float InternodeLengthLoss(float decay_rate, int nodes_from_base, int nodes_from_tip) {
  return fabsf(decay_rate) * (decay_rate > 0 ? nodes_from_tip : nodes_from_base);
}

inline float BudBreakProbability(float least, float most, float decay_rate, int nodes_from_base,
                                 int nodes_from_tip) {
  if (decay_rate == 0) return least;
  return Max(least, most - fabsf(decay_rate) * (decay_rate > 0 ? nodes_from_base : nodes_from_tip));
}

// The share of its full length that a part has after `days`.
inline float Elongation(double days, float rate) { return Clamp(0.01 + rate * days, 0.01F, 1); }

// `factor` is in cm2 of cross-section for each m2 of leaf.
inline float GirthRadius(float leaf_area, float factor) {
  return sqrtf(leaf_area * factor * 1e-4F / kPi);
}

// Where leaflet `index` of `count` sits. They are numbered down one side, round the tip and back
// up.
struct LeafletPlace {
  int side;     // -1, 1, or 0 for the tip.
  int pair;     // 1 for the pair nearest the tip.
  float along;  // Share of the petiole's length.
};

inline LeafletPlace PlaceLeaflet(int index, int count, float offset) {
  const int twice = 2 * index - (count - 1);
  if (twice == 0) return {0, 0, 1};
  const int pair = (std::abs(twice) + 1) / 2;
  const int pairs = count / 2;
  const float spacing = Min(offset, 0.95F / (pairs - 0.5F));
  return {twice < 0 ? -1 : 1, pair, 1 - (pair - 0.5F) * spacing};
}

}  // namespace sapwood::phytomer
