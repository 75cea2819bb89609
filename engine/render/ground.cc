#include "engine/render/ground.h"

#include <cmath>

namespace sapwood {
namespace {

// Water darkens soil, and deepens its colour.
constexpr Vec3 kWet = {0.5F, 0.46F, 0.42F};
constexpr float kRidgeSlope = 0.22F;

int SideFor(float blur, int64_t pixels) {
  if (pixels < 128 * 128) return 128;
  return pixels >= 400 * 400 && blur < SoilTile::kMetres / 700 ? 1024 : 512;
}

}  // namespace

Ground::Ground(const SoilStyle& style, Random random, Vec3 sun, float blur, int64_t pixels)
    : style_(style),
      random_(random),
      sun_(sun),
      tile_(style, random, sun, SideFor(blur, pixels)),
      mean_color_(tile_.At({}, SoilTile::kMetres).color * Lerp({1, 1, 1}, kWet, style.damp)) {}

// Steps down the ray until it is under the relief, so that clods hide what lies behind them.
Vec3 Ground::ReliefOffset(Vec2 place, Vec3 direction, float blur) const {
  constexpr float kRelief = SoilTile::kReliefMetres;
  if (blur > kRelief) return {};
  const Vec3 down = direction / Max(-direction.z, 0.25F);
  const int steps = direction.z < -0.93F ? 2 : (direction.z < -0.6F ? 5 : 8);
  const float step = 1.1F * kRelief / steps;
  const int level = tile_.LevelOf(blur);
  float last_gap = 0;
  for (int i = 0; i <= steps; ++i) {
    const float depth = i * step - 0.6F * kRelief;
    const float gap = -depth - tile_.Height(place + Vec2{down.x, down.y} * depth, level);
    if (gap < 0) return down * (depth + (i > 0 ? step * gap / (last_gap - gap) : 0));
    last_gap = gap;
  }
  return down * (kRelief / 2);
}

GroundPoint Ground::Seen(Vec2 place, Vec3 direction, float blur) const {
  const float shift = random_.key() % 512;
  const float patch = 0.7F * Grit(9 * place.x + shift, 9 * place.y);
  // The tile is shifted from one patch to the next, which hides its repeats.
  const Random region = random_.For(static_cast<int>(2.5F * patch + 8));
  const Vec2 shifted =
      place + Vec2{region.For(0).Uniform(), region.For(1).Uniform()} * SoilTile::kMetres;
  const Vec3 offset = ReliefOffset(shifted, direction, blur);
  SoilTexel texel = tile_.At(shifted + Vec2{offset.x, offset.y}, blur);

  const float near = SmoothStep(1.5F, 0.1F, blur);
  float height = 30 * offset.z + near * (1.2F * patch + 0.3F * Grit(70 * place.y, 45 * place.x));
  if (style_.ridge_spacing > 0) {
    const float phase = 2 * kPi * place.y / style_.ridge_spacing + 1.2F * patch;
    const float sharp = SmoothStep(0.5F, 0.1F, blur / style_.ridge_spacing);
    const float slope = kRidgeSlope * sinf(phase) * sharp;
    texel.sun *= Clamp(1 + slope * sun_.y / Max(sun_.z, 0.1F), 0, 2);
    height += 0.3F * cosf(phase) * sharp;
  }
  // High places dry first.
  const float wet = Clamp(style_.damp - 3 * style_.damp * (1 - style_.damp) * height, 0, 1);
  const float grain = blur < 0.0015F ? Grit(4000 * place.x, 4000 * place.y) : 0;
  texel.color = texel.color * Lerp({1, 1, 1}, kWet, wet) *
                (1 + 0.1F * patch * near + 200 * (0.0015F - blur) * grain);
  return {texel, offset};
}

}  // namespace sapwood
