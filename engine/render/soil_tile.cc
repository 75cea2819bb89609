#include "engine/render/soil_tile.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/core/executor.h"
#include "engine/organs/noise.h"

namespace sapwood {
namespace {

constexpr float kMetres = SoilTile::kMetres;
constexpr float kColorSteps = 400;
constexpr float kHeightSteps = 127 / SoilTile::kReliefMetres;

enum class Draw { kBed, kClods, kStones, kStraw };

// The part of `value` after the point, from 0 to 1. Baseline x86 has no instruction for floorf.
float Wrapped(float value) {
  const float part = value - static_cast<float>(static_cast<int>(Clamp(value, -1e9F, 1e9F)));
  return Clamp(part < 0 ? part + 1 : part, 0, 1);
}

// Values on a square that repeats.
template <typename Value>
struct Square {
  int side;
  std::vector<Value> values = std::vector<Value>(static_cast<size_t>(side) * side);

  Value& at(int x, int y) { return values[(y & (side - 1)) * side + (x & (side - 1))]; }
  const Value& at(int x, int y) const { return values[(y & (side - 1)) * side + (x & (side - 1))]; }

  // For coordinates that are not negative.
  Value Between(float x, float y) const {
    const int i = static_cast<int>(x);
    const int j = static_cast<int>(y);
    return Lerp(Lerp(at(i, j), at(i + 1, j), x - i), Lerp(at(i, j + 1), at(i + 1, j + 1), x - i),
                y - j);
  }
};

template <typename Function>
Square<float> Tabulate(int side, const Function& function) {
  Square<float> table{side};
  ParallelFor(side, [&](size_t y) {
    for (int x = 0; x < side; ++x) table.at(x, y) = function(1.F * x / side, 1.F * y / side);
  });
  return table;
}

// Filled by one thread: a parallel loop could pick up another picture's work, which would then wait
// for this very table.
const Square<float>& GritTable() {
  static const Square<float> table = [] {
    constexpr int kSide = 512;
    Square<float> grit{kSide};
    for (int i = 0; i < kSide * kSide; ++i) {
      const Vec2 at = Vec2{1.F * (i % kSide), 1.F * (i >> 9)} * (1.F / kSide);
      grit.values[i] =
          1.3F * Noise{32, 32, 1}.Fractal(at.x, at.y, 3) + 0.5F * (LatticeValue(i, 0, 9) - 0.5F);
    }
    return grit;
  }();
  return table;
}

// The shape and colour of the soil, before it is lit.
class Heap {
 public:
  Heap(const SoilStyle& style, Random random, int side)
      : style_(style), texel_(kMetres / side), height_{side}, color_{side} {
    const auto seed = static_cast<uint32_t>(random.For(Draw::kBed).key());
    swell_ = Tabulate(128, [&](float x, float y) { return Noise{7, 7, seed}.Fractal(x, y, 4); });
    LayBed(seed);
    ScatterClods(random.For(Draw::kClods));
    ScatterStones(random.For(Draw::kStones));
    ScatterStraw(random.For(Draw::kStraw));
  }

  const Square<float>& height() const { return height_; }
  const Square<Vec3>& color() const { return color_; }

 private:
  float Swell(Vec2 place) const {
    return swell_.Between(place.x * (128 / kMetres), place.y * (128 / kMetres));
  }
  float BedLevel(float swell) const { return swell * (0.007F + 0.012F * style_.clods) - 0.003F; }
  // From 0 to 1. Crust forms in the hollows first.
  float Crust(float swell) const { return SmoothStep(0.3F, -0.3F, swell + 1 - 2 * style_.crust); }
  static Vec2 Somewhere(Random random) {
    return Vec2{random.For(0).Uniform(1, 2), random.For(1).Uniform(1, 2)} * kMetres;
  }

  void LayBed(uint32_t seed) {
    const int side = height_.side;
    const Square<float> plates = Tabulate(style_.crust > 0 ? 256 : 1, [&](float x, float y) {
      const float warp = 0.012F * Noise{24, 24, seed}.Smooth(x, y);
      return Noise{15, 15, seed}.Cells(x + warp, y + 0.02F * Swell(Vec2{y, x} * kMetres)).edge;
    });
    const Square<float>& grit = GritTable();
    const int step = 1024 / side;
    ParallelFor(side, [&](size_t row) {
      const int y = static_cast<int>(row);
      for (int x = 0; x < side; ++x) {
        const float swell = Swell(Vec2{1.F * x, 1.F * y} * texel_);
        const float coarse = grit.Between(x * step / 2.F + seed % 512, y * step / 2.F);
        const float fine = grit.at(3 * y * step, 3 * x * step);
        const float crust = Crust(swell);
        float crack = 0;
        if (crust > 0) {
          const float edge = plates.Between(x * step / 4.F, y * step / 4.F) + 0.035F * coarse;
          crack = crust *
                  SmoothStep(0.06F, 0.02F, edge + 0.05F * grit.at(x * step / 16, y * step / 16));
        }
        height_.at(x, y) = BedLevel(swell) - 0.007F * crack +
                           (0.0038F * coarse + 0.0013F * fine) * (1 - 0.72F * crust);
        color_.at(x, y) = style_.color * ((0.92F + 0.1F * swell + 0.08F * coarse + 0.12F * fine) *
                                          (1 + 0.1F * crust) * (1 - 0.3F * crack));
      }
    });
  }

  // Calls `paint(x, y, along, across)` for the texels within `reach` of `center`. The last two are
  // metres from there, along the unit vector `axis` and across it.
  template <typename Paint>
  void Stamp(Vec2 center, Vec2 reach, Vec2 axis, const Paint& paint) const {
    const int right = static_cast<int>((center.x + reach.x) / texel_);
    const int bottom = static_cast<int>((center.y + reach.y) / texel_);
    for (int y = static_cast<int>((center.y - reach.y) / texel_) + 1; y <= bottom; ++y) {
      for (int x = static_cast<int>((center.x - reach.x) / texel_) + 1; x <= right; ++x) {
        const Vec2 from = Vec2{x * texel_, y * texel_} - center;
        paint(x, y, from.x * axis.x + from.y * axis.y, from.y * axis.x - from.x * axis.y);
      }
    }
  }

  // A broken lump. `rough` is 1 for a clod and less for a stone.
  void AddLump(Random random, Vec2 center, float radius, Vec3 color, float rough) {
    if (radius < 0.4F * texel_) return;
    const float turn = random.For(3).Uniform(0, kPi);
    const Vec2 scale = Vec2{1, random.For(4).Uniform(1, 1.6F)} * (1 / radius);
    const Vec2 tilt = {random.For(5).Uniform(-0.4F, 0.4F), random.For(6).Uniform(-0.4F, 0.4F)};
    const float shift = 64 + random.key() % 4096;
    const float foot = BedLevel(Swell(center)) + 0.001F;
    const Square<float>& grit = GritTable();
    Stamp(center, Vec2{1.2F, 1.2F} * radius, {cosf(turn), sinf(turn)},
          [&](int x, int y, float along, float across) {
            const Vec2 at = {along * scale.x, across * scale.y};
            float inside = 0.9F - at.x * at.x - at.y * at.y;
            if (inside < -0.35F) return;
            const float broken = grit.Between(shift + 13 * at.x, 0.37F * shift + 13 * at.y);
            inside += (0.25F + 0.45F * rough) * broken;
            if (inside <= 0) return;
            const float fine = grit.at(2 * x, 2 * y);
            const float dome = sqrtf(inside) * (0.62F + tilt.x * at.x + tilt.y * at.y);
            const float top = foot + radius * dome + 0.0016F * rough * fine;
            if (top < height_.at(x, y)) return;
            height_.at(x, y) = top;
            color_.at(x, y) = color * (0.9F + 0.25F * dome + 0.1F * fine);
          });
  }

  // Fragments follow a power law: at each doubling of size there are about a quarter as many.
  void ScatterClods(Random random) {
    const float largest = Lerp(0.011F, 0.042F, style_.clods);
    const int count = static_cast<int>(Lerp(22000, 34000, style_.clods));
    const float exponent = -1 / Lerp(2.3F, 1.65F, style_.clods);
    for (int i = 0; i < count; ++i) {
      const Random clod = random.For(i);
      const Vec2 center = Somewhere(clod);
      const float swell = Swell(center);
      if (!clod.For(7).Chance((0.75F + 0.9F * swell) * (1 - 0.93F * Crust(swell)))) continue;
      const float radius = 0.0024F * powf(1 - clod.For(2).Uniform(), exponent);
      if (radius > largest) continue;
      AddLump(clod, center, radius, style_.color * clod.For(8).Uniform(0.85F, 1.2F), 1);
    }
  }

  void ScatterStones(Random random) {
    for (int i = 0; i < lroundf(2200 * style_.stones * style_.stones); ++i) {
      const Random stone = random.For(i);
      const float radius = Min(0.0026F * powf(1 - stone.For(2).Uniform(), -0.55F), 0.026F);
      const Vec3 rock =
          Lerp(Vec3{0.3F, 0.29F, 0.27F}, Vec3{0.42F, 0.32F, 0.21F}, stone.For(7).Uniform()) *
          stone.For(8).Uniform(0.4F, 1.2F);
      AddLump(stone, Somewhere(stone), radius, Lerp(rock, style_.color, 0.35F), 0.25F);
    }
  }

  void ScatterStraw(Random random) {
    const Square<float>& grit = GritTable();
    for (int i = 0; i < lroundf(2600 * style_.straw * style_.straw); ++i) {
      const Random straw = random.For(i);
      const Vec2 center = Somewhere(straw);
      if (!straw.For(9).Chance(0.6F - Swell({center.y, center.x}))) continue;
      const float size = straw.For(2).Uniform() * straw.For(3).Uniform();
      const float half_length = Lerp(0.006F, 0.1F, size * sqrtf(size));
      const float radius = Lerp(0.0007F, 0.0045F, sqrtf(size) * straw.For(4).Uniform());
      const float turn = straw.For(5).Uniform(0, kPi);
      const Vec2 axis = {cosf(turn), sinf(turn)};
      const float bend = straw.For(6).Uniform(-0.1F, 0.1F) / half_length;
      const float level = BedLevel(Swell(center)) + straw.For(7).Uniform(0.002F, 0.008F);
      const Vec3 color =
          Lerp(Vec3{0.17F, 0.12F, 0.07F}, Vec3{0.56F, 0.47F, 0.3F}, straw.For(8).Uniform());
      const float margin = radius + 0.1F * half_length + texel_;
      Stamp(center, Vec2{fabsf(axis.x), axis.y} * half_length + Vec2{margin, margin}, axis,
            [&](int x, int y, float along, float across) {
              const float out = fabsf(across - bend * along * along);
              const float cover = Min((radius - out) / texel_ + 0.5F, Min(2 * radius / texel_, 1));
              if (cover <= 0 || fabsf(along) > half_length) return;
              const float top = level + 0.5F * (radius - out);
              if (top < height_.at(x, y)) return;
              height_.at(x, y) = Lerp(height_.at(x, y), top, cover);
              color_.at(x, y) = Lerp(color_.at(x, y), color * (1 + 0.2F * grit.at(x, y)), cover);
            });
    }
  }

  const SoilStyle& style_;
  float texel_;
  Square<float> swell_{1};
  Square<float> height_;
  Square<Vec3> color_;
};

// The height below which each texel is in shadow, by one sweep away from the sun.
Square<float> ShadowHeights(const Square<float>& height, Vec3 sun) {
  const int side = height.side;
  const bool by_rows = fabsf(sun.y) >= fabsf(sun.x);
  const float ahead = by_rows ? sun.y : sun.x;
  const float run = Max(fabsf(ahead), 1e-4F);
  const float drop = kMetres / side * sun.z / run;
  const float aside = (by_rows ? sun.x : sun.y) / run + 1;  // From 0 to 2.
  const int whole = static_cast<int>(aside);
  Square<float> shadow{side};
  std::vector<float> last(side, -1);
  std::vector<float> next(side);
  // The first lines come twice, so that shadows cross the edge of the tile.
  for (int step = 0; step < side + side / 8; ++step) {
    const int line = ahead > 0 ? -step : step;
    for (int i = 0; i < side; ++i) {
      const int x = by_rows ? i : line;
      const int y = by_rows ? line : i;
      shadow.at(x, y) =
          Lerp(last[(i + whole - 1) & (side - 1)], last[(i + whole) & (side - 1)], aside - whole) -
          drop;
      next[i] = Max(shadow.at(x, y), height.at(x, y));
    }
    last.swap(next);
  }
  return shadow;
}

uint8_t Byte(float value) { return std::clamp(static_cast<int>(2 * value + 1) / 2, 0, 255); }

// The sun and the sky on one row of texels. `height` has margins, so nothing wraps.
struct LightRow {
  const float* height;
  const float* shadow;
  int stride, near, far;
  float texel;
  Vec3 sun;
  float* sunlit;
  float* skylit;

  void operator()(size_t x) const {
    const float* at = height + x;
    const auto above = [at, this](int i, int j) { return Max(at[j * stride + i] - *at, 0); };
    const Vec3 slope = {at[-1] - at[1], at[-stride] - at[stride], 2 * texel};
    const Vec3 normal = slope / Length(slope);
    const float walls =
        (above(near, near) + above(-near, near) + above(near, -near) + above(-near, -near)) / near +
        (above(far, 0) + above(-far, 0) + above(0, far) + above(0, -far)) / far;
    sunlit[x] = Clamp((*at - shadow[x]) / (0.6F * texel) + 1, 0, 1) * Dot(normal, sun);
    skylit[x] = (0.6F + 0.4F * normal.z) / (1 + 0.3F * walls / texel);
  }
};

std::vector<SoilTile::Packed> Lit(const Heap& heap, Vec3 sun) {
  const Square<float>& height = heap.height();
  const int side = height.side;
  const int margin = std::max(side / 128, 2);
  const int stride = side + 2 * margin;
  std::vector<float> padded(static_cast<size_t>(stride) * stride);
  for (int y = 0; y < stride; ++y) {
    for (int x = 0; x < stride; ++x) padded[y * stride + x] = height.at(x - margin, y - margin);
  }
  const Square<float> shadow = ShadowHeights(height, sun);
  std::vector<SoilTile::Packed> texels(height.values.size());
  ParallelFor(side, [&](size_t y) {
    std::vector<float> sunlit(side);
    std::vector<float> skylit(side);
    const float* heights = &padded[(y + margin) * stride + margin];
    RunVectorised(LightRow{heights, &shadow.at(0, y), stride, std::max(side / 512, 1), margin,
                           kMetres / side, sun, sunlit.data(), skylit.data()},
                  0, side);
    const Vec3* colors = &heap.color().at(0, y);
    SoilTile::Packed* row = &texels[y * side];
    for (int x = 0; x < side; ++x) {
      const Vec3 color = colors[x] * kColorSteps;
      row[x] = {Byte(color.x),         Byte(color.y),
                Byte(color.z),         Byte(255 * sunlit[x]),
                Byte(255 * skylit[x]), Byte(128 + heights[x] * kHeightSteps)};
    }
  });
  return texels;
}

std::vector<SoilTile::Packed> Halved(const std::vector<SoilTile::Packed>& texels, int side) {
  using Packed = SoilTile::Packed;
  std::vector<Packed> half(texels.size() / 4);
  for (int y = 0; y < side / 2; ++y) {
    for (int x = 0; x < side / 2; ++x) {
      const Packed* at = &texels[2 * (y * side + x)];
      const auto mean = [&](uint8_t Packed::* field) {
        const int sum = at[0].*field + at[1].*field + at[side].*field + at[side + 1].*field;
        return static_cast<uint8_t>((sum + 1 + (x & 1)) / 4);  // Rounds without bias.
      };
      half[y * side / 2 + x] = {mean(&Packed::red), mean(&Packed::green), mean(&Packed::blue),
                                mean(&Packed::sun), mean(&Packed::sky),   mean(&Packed::height)};
    }
  }
  return half;
}

// From 0 to 1 across the tile.
float InTile(float metres) { return Wrapped(metres * (1 / kMetres)); }

SoilTexel Mix(const SoilTexel& a, const SoilTexel& b, float t) {
  return {Lerp(a.color, b.color, t), Lerp(a.sun, b.sun, t), Lerp(a.sky, b.sky, t)};
}

}  // namespace

float Grit(float x, float y) {
  return GritTable().Between(512 * Wrapped(x / 512), 512 * Wrapped(y / 512));
}

SoilTile::SoilTile(const SoilStyle& style, Random random, Vec3 sun, int side) : side_(side) {
  levels_.push_back(Lit(Heap(style, random, side), sun));
  for (; side > 1; side /= 2) levels_.push_back(Halved(levels_.back(), side));
}

int SoilTile::LevelOf(float blur) const {
  const auto texels = static_cast<uint32_t>(Min(blur / kMetres, 1) * side_);
  return std::min<int>(std::bit_width(2 * texels / 3), levels_.size() - 1);
}

SoilTexel SoilTile::Bilinear(int level, Vec2 place) const {
  const int side = side_ >> level;
  const float x = (InTile(place.x) + 1) * side - 0.5F;
  const float y = (InTile(place.y) + 1) * side - 0.5F;
  const int i = static_cast<int>(x);
  const int j = static_cast<int>(y);
  const auto texel = [&](int column, int row) {
    const Packed& at = levels_[level][(row & (side - 1)) * side + (column & (side - 1))];
    return SoilTexel{Vec3{1.F * at.red, 1.F * at.green, 1.F * at.blue} / kColorSteps,
                     at.sun * (1.F / 255), at.sky * (1.F / 255)};
  };
  return Mix(Mix(texel(i, j), texel(i + 1, j), x - i),
             Mix(texel(i, j + 1), texel(i + 1, j + 1), x - i), y - j);
}

SoilTexel SoilTile::At(Vec2 place, float blur) const { return Bilinear(LevelOf(blur), place); }

float SoilTile::Height(Vec2 place, int level) const {
  const int side = side_ >> level;
  const int x = static_cast<int>(InTile(place.x) * side) & (side - 1);
  const int y = static_cast<int>(InTile(place.y) * side) & (side - 1);
  return (levels_[level][y * side + x].height - 128) / kHeightSteps;
}

}  // namespace sapwood
