#include "engine/organs/surface.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/container/flat_hash_map.h"

namespace sapwood {
namespace {

// Points of a unit organ nearer than this are one point.
constexpr float kWeldDistance = 1e-5F;

bool Coincide(Vec3 a, Vec3 b) { return Dot(a - b, a - b) < kWeldDistance * kWeldDistance; }

void AddUnlessDegenerate(Surface& surface, uint32_t a, uint32_t b, uint32_t c) {
  const std::vector<Vec3>& at = surface.positions;
  if (Coincide(at[a], at[b]) || Coincide(at[b], at[c]) || Coincide(at[c], at[a])) return;
  surface.AddTriangle(a, b, c);
}

}  // namespace

uint32_t Surface::AddVertex(Vec3 position, Vec2 uv) {
  positions.push_back(position);
  uvs.push_back(uv);
  return positions.size() - 1;
}

void Surface::AddTriangle(uint32_t a, uint32_t b, uint32_t c) {
  indices.insert(indices.end(), {a, b, c});
}

void Surface::Append(const Surface& other, Vec3 offset, Quat rotation, float scale) {
  const uint32_t first = positions.size();
  for (const Vec3 position : other.positions) {
    positions.push_back(offset + rotation * position * scale);
  }
  for (const Vec3 normal : other.normals) normals.push_back(rotation * normal);
  uvs.insert(uvs.end(), other.uvs.begin(), other.uvs.end());
  for (const uint32_t index : other.indices) indices.push_back(first + index);
}

void Surface::ComputeNormals() {
  absl::flat_hash_map<std::array<int64_t, 3>, uint32_t> first_at;
  first_at.reserve(positions.size());
  std::vector<uint32_t> weld(positions.size());
  for (uint32_t i = 0; i < positions.size(); ++i) {
    const Vec3 cell = positions[i] / kWeldDistance;
    weld[i] =
        first_at.try_emplace({llrintf(cell.x), llrintf(cell.y), llrintf(cell.z)}, i).first->second;
  }
  std::vector<Vec3> sums(positions.size());
  for (size_t i = 0; i < indices.size(); i += 3) {
    const Vec3 normal = AreaNormal(i / 3);
    for (size_t corner = i; corner < i + 3; ++corner) sums[weld[indices[corner]]] += normal;
  }
  normals.resize(positions.size());
  for (size_t i = 0; i < positions.size(); ++i) normals[i] = Normalized(sums[weld[i]]);
}

Vec3 Surface::AreaNormal(size_t triangle) const {
  const Vec3 a = positions[indices[3 * triangle]];
  return Cross(positions[indices[3 * triangle + 1]] - a, positions[indices[3 * triangle + 2]] - a) *
         0.5F;
}

float Surface::Area() const {
  double area = 0;
  for (size_t i = 0; i < indices.size(); i += 3) area += Length(AreaNormal(i / 3));
  return static_cast<float>(area);
}

Box Surface::Bounds() const {
  Box box;
  for (const Vec3 position : positions) box.Add(position);
  return box;
}

void AddGrid(Surface& surface, int rows, int columns,
             const std::function<GridPoint(float, float)>& point) {
  const uint32_t first = surface.positions.size();
  for (int row = 0; row <= rows; ++row) {
    for (int column = 0; column <= columns; ++column) {
      const GridPoint at =
          point(static_cast<float>(row) / rows, static_cast<float>(column) / columns);
      surface.AddVertex(at.position, at.uv);
    }
  }
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const uint32_t near = first + row * (columns + 1) + column;
      const uint32_t far = near + columns + 1;
      AddUnlessDegenerate(surface, near, far, far + 1);
      AddUnlessDegenerate(surface, near, far + 1, near + 1);
    }
  }
}

void AddStalk(Surface& surface, std::span<const Vec3> path, float base_radius, float tip_radius,
              int sides, Vec2 uv) {
  const int last = static_cast<int>(path.size()) - 1;
  const Vec3 hint = Perpendicular(Normalized(path.back() - path.front()));
  AddGrid(surface, last, sides > 2 ? sides : 1, [&](float along, float across) {
    const int i = RoundedWithin(along * last, 0, last);
    const Vec3 axis = Normalized(path[std::min(i + 1, last)] - path[std::max(i - 1, 0)]);
    const Vec3 y = Normalized(Cross(hint, axis), Perpendicular(axis));
    const float angle = across * (sides > 2 ? 2 * kPi : kPi);
    const Vec3 out = Cross(axis, y) * cosf(angle) + y * sinf(angle);
    return GridPoint{path[i] + out * Lerp(base_radius, tip_radius, along), uv};
  });
}

std::vector<Vec3> Arc(Vec3 start, Vec3 direction, float length, Vec3 target, float radians,
                      int segments) {
  if (radians < 0) return Arc(start, direction, length, -target, -radians, segments);
  const Vec3 hinge = Normalized(Cross(direction, target), Perpendicular(direction));
  const float most = AngleBetween(direction, target);
  std::vector<Vec3> path = {start};
  for (int i = 0; i < segments; ++i) {
    const float turn = Min(radians * (i + 0.5F) / segments, most);
    path.push_back(path.back() + AxisAngle(hinge, turn) * direction * (length / segments));
  }
  return path;
}

float Outline::Width(float along) const {
  const bool lower = along < widest_at;
  const float from_widest = lower ? 1 - along / widest_at : (along - widest_at) / (1 - widest_at);
  const float base = 1 - from_widest * from_widest;
  return base > 1e-6F ? powf(base, lower ? base_point : tip_point) : 0;
}

float Outline::Spaced(float step) const {
  const float crowded = 0.5F - 0.5F * cosf(kPi * step);
  const float point = step < 0.5F ? base_point : tip_point;
  return step >= 1 ? 1 : Lerp(crowded, step, Clamp(point - 0.5F, 0, 0.8F));
}

int RoundedWithin(float value, int low, int high) {
  return static_cast<int>(lrintf(Clamp(value, low, high)));
}

}  // namespace sapwood
