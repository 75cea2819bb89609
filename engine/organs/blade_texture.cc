// Paints a blade: veins, the quilting between them, mottling, and its colours from youth to age.
#include <algorithm>
#include <array>
#include <cmath>

#include "engine/organs/flat_blade.h"
#include "engine/organs/noise.h"
#include "engine/organs/organ_form.h"
#include "sapwood/v1/appearance.pb.h"

namespace sapwood {
namespace {

// How far from a vein the blade still rises.
constexpr float kQuiltReach = 0.06F;

// What a blade looks like apart from its colours.
class Pattern {
 public:
  Pattern(const v1::BladeShape& shape, const FlatBlade& blade, Tile tile)
      : vein(tile.width, tile.body_height()),
        relief(vein),
        mottle(vein),
        blade_(blade),
        tile_(tile),
        origin_(Place(0, 0)),
        pixel_{Place(0, 1).x - origin_.x, Place(1, 0).y - origin_.y} {
    std::ranges::fill(relief.values, kQuiltReach * kQuiltReach);
    for (const Vein& line : blade.veins) {
      for (size_t i = 0; i + 1 < line.path.size(); ++i) {
        const auto width = [&line](size_t at) {
          return line.width * (1 - 0.8F * at / (line.path.size() - 1));
        };
        Stroke(line.path[i], line.path[i + 1], width(i), width(i + 1));
      }
    }
    for (int y = 0; y < vein.height; ++y) {
      for (int x = 0; x < vein.width; ++x) Finish(shape, x, y);
    }
  }

  // Along the texture's u and v.
  Vec2 pixel_size() const { return {pixel_.y, pixel_.x}; }

  Field vein;    // 0 on the blade, 1 on the midrib.
  Field relief;  // Height; until Finish, the squared distance to a vein.
  Field mottle;  // From -1 to 1.

 private:
  Vec2 Place(int x, int y) const {
    return {Lerp(blade_.low.x, blade_.high.x, tile_.Along(y)),
            Lerp(blade_.low.y, blade_.high.y, tile_.Across(x))};
  }

  void Stroke(Vec2 a, Vec2 b, float width_a, float width_b) {
    const float reach = Max(kQuiltReach, width_a);
    const auto span = [reach](float from, float to, float origin, float pixel, int count) {
      return std::pair(RoundedWithin((Min(from, to) - reach - origin) / pixel, 0, count),
                       RoundedWithin((Max(from, to) + reach - origin) / pixel + 1, 0, count));
    };
    const auto [top, bottom] = span(a.x, b.x, origin_.x, pixel_.x, vein.height);
    const auto [left, right] = span(a.y, b.y, origin_.y, pixel_.y, vein.width);
    const Vec2 run = {b.x - a.x, b.y - a.y};
    const float inverse = 1 / Max(run.x * run.x + run.y * run.y, 1e-12F);
    const float blur = fabsf(run.y) * 8 < fabsf(run.x) ? pixel_.y : Max(pixel_.x, pixel_.y);
    for (int y = top; y < bottom; ++y) {
      float* const veins = &vein.at(0, y);
      float* const distances = &relief.at(0, y);
      const float dx = origin_.x + y * pixel_.x - a.x;
      const float first = origin_.y - a.y;
      const float step = pixel_.y;
      const int begin = left;
      const int end = right;
#pragma omp simd
      for (int x = begin; x < end; ++x) {
        const float dy = first + x * step;
        const float t = Clamp((dx * run.x + dy * run.y) * inverse, 0, 1);
        const float squared =
            (dx - t * run.x) * (dx - t * run.x) + (dy - t * run.y) * (dy - t * run.y);
        const float width = Lerp(width_a, width_b, t);
        const float cover = Clamp((width / 2 - sqrtf(squared)) / blur + 0.6F, 0, 1);
        veins[x] = Max(veins[x], cover * Min(width / blur, 1));
        distances[x] = Min(distances[x], squared);
      }
    }
  }

  void Finish(const v1::BladeShape& shape, int x, int y) {
    const Vec2 at = {origin_.x + y * pixel_.x, origin_.y + x * pixel_.y};
    const float near_vein = 1 - sqrtf(relief.at(x, y)) / kQuiltReach;
    if (shape.parallel_veins()) {
      const float across = tile_.Across(x);
      const float ridge = cosf((across - 0.5F) * 4 * kPi * shape.veins());
      const float streak = Noise{24, 3, 5}.Smooth(across, at.x);
      relief.at(x, y) = (ridge / Max(shape.veins(), 1) * 0.008F - 0.012F * vein.at(x, y)) *
                        shape.relief() * (blade_.high.y - blade_.low.y);
      vein.at(x, y) = Max(vein.at(x, y), 0.07F + 0.07F * ridge);
      mottle.at(x, y) = 0.5F * streak + 0.5F * Noise{3, 6, 1}.Smooth(across, at.x);
      return;
    }
    const float inside = SmoothStep(0, 0.3F, Noise{20, 20, 2}.Cells(at.x, at.y).edge);
    const float net = shape.veins() > 0 ? 1 - inside : 0;
    relief.at(x, y) = shape.relief() * (-0.0075F * near_vein * near_vein - 0.0011F * net);
    vein.at(x, y) = Max(vein.at(x, y), 0.1F * net * net + 0.06F * near_vein * near_vein);
    mottle.at(x, y) = Noise{4, 4, 1}.Fractal(at.x, at.y, 2);
  }

  const FlatBlade& blade_;
  Tile tile_;
  Vec2 origin_;
  Vec2 pixel_;
};

// The two shades of a mature leaf: yellower and deeper than it is given.
Vec3 Shade(int stage) {
  if (stage == 2) return {1.06F, 1.04F, 1};
  return stage == 3 ? Vec3{0.93F, 0.95F, 0.96F} : Vec3{1, 1, 1};
}

}  // namespace

Textures PaintBlade(const v1::BladeShape& shape, const FlatBlade& blade, Tile tile) {
  const Pattern pattern(shape, blade, tile);
  const Vec3 mature = ParseColor(shape.color());
  const Vec3 young = ParseColor(shape.young_color());
  const Vec3 old = ParseColor(shape.old_color());
  const Vec3 vein = ParseColor(shape.vein_color());
  const Image& picture = blade.picture;

  struct StageColors {
    Vec3 shade;
    float youth, age;
  };
  std::array<StageColors, kStages> stages;
  for (int i = 0; i < kStages; ++i) stages[i] = {Shade(i), LeafYouth(i), LeafAge(i)};

  const auto body = [&](int stage, int x, int y) {
    const auto [shade, youth, age] = stages[stage];
    const float mottle = pattern.mottle.at(x, y);
    Vec3 color = mature;
    if (!picture.empty()) {
      color =
          picture.Get(RoundedWithin((1 - tile.Across(x)) * picture.width, 0, picture.width - 1),
                      RoundedWithin((1 - tile.Along(y)) * picture.height, 0, picture.height - 1));
    }
    color = Lerp(Paled(color * shade, stage), young, youth);
    // Yellowing comes in patches, and last beside the veins.
    if (age > 0)
      color = Lerp(color, old, Clamp(age * (1 + 0.7F * mottle - pattern.vein.at(x, y)), 0, 1));
    color = color * (1 + 0.08F * mottle);
    return picture.empty() ? Lerp(color, vein, pattern.vein.at(x, y) * 0.85F) : color;
  };
  Textures textures{.color = tile.Paint(body, [vein](int, Band) { return vein; })};
  if (shape.relief() > 0) {
    textures.normal = NormalMap(pattern.relief, pattern.pixel_size(), tile.height());
  }
  return textures;
}

}  // namespace sapwood
