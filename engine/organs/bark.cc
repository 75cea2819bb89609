#include "engine/organs/bark.h"

#include <algorithm>

#include "engine/organs/noise.h"
#include "engine/organs/organ_form.h"
#include "sapwood/v1/appearance.pb.h"

namespace sapwood {
namespace {

constexpr int kRidgesAround = 18;

struct BarkPattern {
  Field streak;  // From -1 to 1.
  Field relief;  // 0 in a furrow, about 1 on a ridge.
  Field blotch;  // From -1 to 1.
};

BarkPattern DrawPattern(const v1::StemStyle& style, Tile tile) {
  const Field blank(tile.width, tile.height());
  BarkPattern pattern{blank, blank, blank};
  const Noise ridges{kRidgesAround, RoundedWithin(2 * kRidgesAround / style.furrow_length(), 2, 96),
                     3};
  for (int y = 0; y < blank.height; ++y) {
    for (int x = 0; x < blank.width; ++x) {
      const float u = tile.Across(x);
      const float v = (y + 0.5F) / blank.height;
      pattern.streak.at(x, y) = Noise{12, 1, 1}.Fractal(u, v, 2);
      if (!FormsBark(style)) continue;
      const float grain = Noise{20, 16, 5}.Fractal(u, v, 2);
      const float blotch = Noise{4, 7, 9}.Fractal(u, v, 2);
      const Noise::Cell cell =
          ridges.Cells(u + 0.012F * grain + 0.03F * blotch, v + 0.008F * grain);
      pattern.relief.at(x, y) =
          SmoothStep(-0.05F, 0.45F, cell.edge) * (0.8F + 0.3F * cell.value) + 0.25F * grain;
      pattern.blotch.at(x, y) = blotch + 0.5F * grain;
    }
  }
  return pattern;
}

}  // namespace

bool FormsBark(const v1::StemStyle& style) {
  return style.has_bark_age_days() || style.has_bark_radius_m();
}

int BarkStage(const v1::StemStyle& style, float age_days, float radius) {
  const float by_age = style.has_bark_age_days() ? age_days / style.bark_age_days() : 0;
  const float by_girth = style.has_bark_radius_m() ? radius / style.bark_radius_m() : 0;
  return static_cast<int>(Clamp(Max(by_age, by_girth), 0, 1) * (kStages - 1));
}

Textures PaintBark(const v1::StemStyle& style, Tile tile) {
  if (!FormsBark(style)) tile.width = std::max(tile.width / 4, 16);
  const BarkPattern pattern = DrawPattern(style, tile);
  const Vec3 young = ParseColor(style.color());
  const Vec3 bark = ParseColor(style.bark_color());
  // The colour turns first; furrows open later.
  const auto furrows = [&style](int stage) {
    return static_cast<float>(style.furrows()) * SmoothStep(0.3F, 1, Progress(stage));
  };
  Textures textures{.color = Image(tile.width * kStages, tile.height())};
  for (int stage = 0; stage < kStages; ++stage) {
    const float aged = FormsBark(style) ? Min(1.4F * Progress(stage), 1) : 0;
    const float streaks = 0.35F * style.streaks() * (1 - aged);
    const float depth = furrows(stage);
    const Vec3 color = Lerp(young, bark, aged);
    for (int y = 0; y < tile.height(); ++y) {
      for (int x = 0; x < tile.width; ++x) {
        const float shade = 1 + streaks * pattern.streak.at(x, y) +
                            0.16F * aged * pattern.blotch.at(x, y) +
                            0.7F * aged * depth * (pattern.relief.at(x, y) - 0.65F);
        textures.color.Set(stage * tile.width + x, y, color * shade);
      }
    }
  }
  const float pixel = 3.5F * kRidgesAround / tile.width;
  if (FormsBark(style))
    textures.normal = NormalMap(pattern.relief, {pixel, pixel}, tile.height(), furrows);
  return textures;
}

}  // namespace sapwood
