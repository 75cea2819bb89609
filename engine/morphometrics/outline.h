// The 60 landmarks of Nauber et al. (2024), as complex numbers x + iy. Counting from 0: the base;
// three up the left of the stem; 26 up the crown; the top; and the same down the right.
#pragma once

#include <array>
#include <complex>

namespace sapwood::morphometrics {

using Point = std::complex<double>;

inline constexpr int kLandmarks = 60;
inline constexpr int kFirstLimb = 3;
inline constexpr int kTop = 30;

using Outline = std::array<Point, kLandmarks>;

// The landmark that faces this one.
inline int Opposite(int landmark) { return (kLandmarks - landmark) % kLandmarks; }

// Those that are merely spaced along the crown, and so may slide.
inline bool IsSemilandmark(int landmark) {
  return landmark > kFirstLimb && landmark < Opposite(kFirstLimb) && landmark != kTop;
}

}  // namespace sapwood::morphometrics
