// A square of soil that repeats: heaped with clods, stones and straw, and then lit. Soil is matt
// and the sun stands still, so its shadows are worked out once and can be averaged for distant
// ground.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/core/random.h"
#include "engine/organs/vec2.h"

namespace sapwood {

// As in sapwood.v1.SoilLook; `color` is linear.
struct SoilStyle {
  Vec3 color;
  float clods = 0, crust = 0, stones = 0, straw = 0, damp = 0;
  float ridge_spacing = 0;  // 0 for none.
};

struct SoilTexel {
  Vec3 color;
  float sun = 0;  // The cosine of the sun's angle, or 0 in the shadow of a clod.
  float sky = 0;  // The share of the sky that it sees.
};

class SoilTile {
 public:
  static constexpr float kMetres = 1.6F;
  // Nothing stands farther from the mean level.
  static constexpr float kReliefMetres = 0.03F;

  // `side` is a power of two up to 1024. Every side has the same clods in the same places.
  SoilTile(const SoilStyle& style, Random random, Vec3 sun, int side);

  // Averaged over about `blur` metres.
  SoilTexel At(Vec2 place, float blur) const;
  // Of the map that has about one value for each `blur` metres.
  int LevelOf(float blur) const;
  float Height(Vec2 place, int level) const;

  // The stored form, in steps that soil_tile.cc gives.
  struct Packed {
    uint8_t red, green, blue, sun, sky, height;
  };

 private:
  SoilTexel Bilinear(int level, Vec2 place) const;

  int side_;
  std::vector<std::vector<Packed>> levels_;  // Each half as wide as the one before.
};

// Rough noise from about -1 to 1, whose largest bumps are 16 units wide. It is a table look-up.
float Grit(float x, float y);

}  // namespace sapwood
