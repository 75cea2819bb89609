// A leaf blade pressed flat: base at the origin, midrib along +x, tip at x = 1.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/organs/atlas.h"

namespace sapwood {

namespace v1 {
class BladeShape;
}

struct Vein {
  std::vector<Vec2> path;
  float width = 0;  // At its start.
};

struct FlatBlade {
  struct Point {
    Vec2 at;
    float outward = 0;  // 0 on the midrib, 1 on the margin.
    float around = 0;   // Along the margin: 0 at the base, 1 at the tip.
  };

  std::vector<Point> points;
  std::vector<uint32_t> indices;
  std::vector<Vein> veins;
  // The rectangle that the body of the texture covers.
  Vec2 low, high;
  // The user's own colours for that rectangle, tip at the top; or empty.
  Image picture;
};

// From the numbers of `shape`.
FlatBlade OutlineBlade(const v1::BladeShape& shape, float triangles);

// From its silhouette.
absl::StatusOr<FlatBlade> TraceBlade(const v1::BladeShape& shape, float triangles);

Textures PaintBlade(const v1::BladeShape& shape, const FlatBlade& blade, Tile tile);

}  // namespace sapwood
