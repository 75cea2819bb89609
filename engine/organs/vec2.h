#pragma once

#include "engine/core/vec.h"

namespace sapwood {

// A texture coordinate, or a place on a flat blade.
struct Vec2 {
  float x = 0, y = 0;
};

SAPWOOD_HD constexpr Vec2 operator+(Vec2 a, Vec2 b) { return {a.x + b.x, a.y + b.y}; }
SAPWOOD_HD constexpr Vec2 operator-(Vec2 a, Vec2 b) { return {a.x - b.x, a.y - b.y}; }
SAPWOOD_HD constexpr Vec2 operator*(Vec2 a, float s) { return {a.x * s, a.y * s}; }
SAPWOOD_HD constexpr Vec2 Lerp(Vec2 a, Vec2 b, float t) { return a + (b - a) * t; }

}  // namespace sapwood
