// Vectors, rotations and boxes as plain structs: arrays of them copy byte for byte to the store,
// the wire and the device. Larger linear algebra uses Eigen.
#pragma once

#include <cmath>

#include "engine/core/host_device.h"

namespace sapwood {

inline constexpr float kPi = 3.14159265358979F;

SAPWOOD_HD constexpr float Radians(float degrees) { return degrees * (kPi / 180); }
SAPWOOD_HD constexpr float Degrees(float radians) { return radians * (180 / kPi); }
SAPWOOD_HD constexpr float Min(float a, float b) { return b < a ? b : a; }
SAPWOOD_HD constexpr float Max(float a, float b) { return a < b ? b : a; }
SAPWOOD_HD constexpr float Clamp(float v, float low, float high) { return Min(Max(v, low), high); }
SAPWOOD_HD constexpr float Lerp(float a, float b, float t) { return a + (b - a) * t; }

// Rises from 0 to 1 as `v` goes from `low` to `high`, level at both ends.
SAPWOOD_HD constexpr float SmoothStep(float low, float high, float v) {
  const float t = Clamp((v - low) / (high - low), 0, 1);
  return t * t * (3 - 2 * t);
}

struct Vec3 {
  float x = 0, y = 0, z = 0;
  bool operator==(const Vec3&) const = default;
};

SAPWOOD_HD constexpr Vec3 UnitX() { return {1, 0, 0}; }
SAPWOOD_HD constexpr Vec3 UnitY() { return {0, 1, 0}; }
SAPWOOD_HD constexpr Vec3 UnitZ() { return {0, 0, 1}; }

SAPWOOD_HD constexpr Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
SAPWOOD_HD constexpr Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
SAPWOOD_HD constexpr Vec3 operator-(Vec3 a) { return {-a.x, -a.y, -a.z}; }
SAPWOOD_HD constexpr Vec3 operator*(Vec3 a, float s) { return {a.x * s, a.y * s, a.z * s}; }
SAPWOOD_HD constexpr Vec3 operator*(float s, Vec3 a) { return a * s; }
SAPWOOD_HD constexpr Vec3 operator*(Vec3 a, Vec3 b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
SAPWOOD_HD constexpr Vec3 operator/(Vec3 a, float s) { return a * (1 / s); }
SAPWOOD_HD constexpr Vec3& operator+=(Vec3& a, Vec3 b) { return a = a + b; }
SAPWOOD_HD constexpr Vec3& operator-=(Vec3& a, Vec3 b) { return a = a - b; }

SAPWOOD_HD constexpr float Dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
SAPWOOD_HD constexpr Vec3 Cross(Vec3 a, Vec3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
SAPWOOD_HD constexpr Vec3 Lerp(Vec3 a, Vec3 b, float t) { return a + (b - a) * t; }
SAPWOOD_HD constexpr Vec3 Min(Vec3 a, Vec3 b) {
  return {Min(a.x, b.x), Min(a.y, b.y), Min(a.z, b.z)};
}
SAPWOOD_HD constexpr Vec3 Max(Vec3 a, Vec3 b) {
  return {Max(a.x, b.x), Max(a.y, b.y), Max(a.z, b.z)};
}
SAPWOOD_HD inline float Length(Vec3 a) { return sqrtf(Dot(a, a)); }

// The unit vector along `a`, or `fallback` if `a` has no length.
SAPWOOD_HD inline Vec3 Normalized(Vec3 a, Vec3 fallback = {0, 0, 1}) {
  const float length = Length(a);
  return length > 1e-12F ? a / length : fallback;
}

// Some unit vector at right angles to the unit vector `a`.
SAPWOOD_HD inline Vec3 Perpendicular(Vec3 a) {
  return Normalized(Cross(a, fabsf(a.z) < 0.9F ? UnitZ() : UnitX()));
}

// In radians; accurate for nearly parallel vectors too.
SAPWOOD_HD inline float AngleBetween(Vec3 a, Vec3 b) {
  return atan2f(Length(Cross(a, b)), Dot(a, b));
}

// A rotation, as a unit quaternion.
struct Quat {
  float x = 0, y = 0, z = 0, w = 1;
  bool operator==(const Quat&) const = default;
};

// The rotation `b` followed by `a`.
SAPWOOD_HD constexpr Quat operator*(Quat a, Quat b) {
  return {
      a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y, a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
      a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w, a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z};
}

SAPWOOD_HD constexpr Vec3 operator*(Quat q, Vec3 v) {
  const Vec3 axis{q.x, q.y, q.z};
  const Vec3 twice = Cross(axis, v) * 2;
  return v + twice * q.w + Cross(axis, twice);
}

SAPWOOD_HD constexpr Quat Inverse(Quat q) { return {-q.x, -q.y, -q.z, q.w}; }

SAPWOOD_HD inline Quat Normalized(Quat q) {
  const float s = 1 / sqrtf(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w);
  return {q.x * s, q.y * s, q.z * s, q.w * s};
}

// A right-handed turn about the unit vector `axis`.
SAPWOOD_HD inline Quat AxisAngle(Vec3 axis, float radians) {
  const Vec3 v = axis * sinf(radians / 2);
  return {v.x, v.y, v.z, cosf(radians / 2)};
}

// The shortest rotation that takes the unit vector `from` to the unit vector `to`.
SAPWOOD_HD inline Quat RotationBetween(Vec3 from, Vec3 to) {
  // The sum stays accurate for nearly opposite vectors, where 1 + Dot(from, to) does not.
  const Vec3 sum = from + to;
  const Vec3 v = Cross(from, sum);
  const float w = Dot(sum, sum) / 2;
  if (w < 1 && Dot(v, v) < 1e-13F) return AxisAngle(Perpendicular(from), kPi);
  return Normalized(Quat{v.x, v.y, v.z, w});
}

// The frame whose +z is the unit vector `z` and whose +x lies as near `x_hint` as it can.
SAPWOOD_HD inline Quat FrameAlong(Vec3 z, Vec3 x_hint) {
  const Quat swing = RotationBetween(UnitZ(), z);
  const Vec3 local = Inverse(swing) * x_hint;
  return Normalized(swing * AxisAngle(UnitZ(), atan2f(local.y, local.x)));
}

// An axis-aligned box; empty until a point is added.
struct Box {
  Vec3 low{INFINITY, INFINITY, INFINITY};
  Vec3 high{-INFINITY, -INFINITY, -INFINITY};

  SAPWOOD_HD bool empty() const { return low.x > high.x; }
  SAPWOOD_HD Vec3 size() const { return empty() ? Vec3{} : high - low; }
  SAPWOOD_HD Vec3 center() const { return empty() ? Vec3{} : (low + high) * 0.5F; }
  // Corner `i` of eight.
  SAPWOOD_HD Vec3 corner(int i) const {
    return {(i & 1) != 0 ? high.x : low.x, (i & 2) != 0 ? high.y : low.y,
            (i & 4) != 0 ? high.z : low.z};
  }
  SAPWOOD_HD void Add(Vec3 point) {
    low = Min(low, point);
    high = Max(high, point);
  }
  SAPWOOD_HD void Add(const Box& other) {
    low = Min(low, other.low);
    high = Max(high, other.high);
  }
};

}  // namespace sapwood
