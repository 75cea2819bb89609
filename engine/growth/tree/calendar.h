// A tree's year. Whole years after planting fall in high summer, when the shoots have just
// finished.
#pragma once

#include <cstdint>

#include "engine/core/vec.h"

namespace sapwood::tree {

inline constexpr double kDaysPerYear = 365;

// The age at which the buds of a year (from 1) burst. The first does not wait for spring.
inline double Budburst(uint32_t year) { return year <= 1 ? 0 : kDaysPerYear * year - 110; }
inline double LeafFall(uint32_t year) { return kDaysPerYear * year + 90; }

// From 0 at budburst to 1 when the year's shoots have their full length.
inline float Extension(uint32_t year, double age) {
  return Clamp((age - Budburst(year)) / (year <= 1 ? 300 : 100), 0, 1);
}

// From 0 to 1 over the last weeks before the leaves fall.
inline float Autumn(uint32_t year, double age) {
  return Clamp(1 + (age - LeafFall(year)) / 35, 0, 1);
}

}  // namespace sapwood::tree
