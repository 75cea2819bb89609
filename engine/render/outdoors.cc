#include "engine/render/outdoors.h"

#include <cmath>
#include <vector>

#include "engine/core/executor.h"
#include "engine/organs/noise.h"

namespace sapwood {
namespace {

constexpr int kSoilSide = 512;
constexpr float kSoilTileMetres = 0.8F;

// x and y are the slope; z is the brightness, about 1.
std::vector<Vec3> DrawSoil() {
  std::vector<float> height(kSoilSide * kSoilSide);
  std::vector<Vec3> soil(height.size());
  ParallelFor(kSoilSide, [&](size_t y) {
    for (int x = 0; x < kSoilSide; ++x) {
      const Vec2 at = Vec2{1.F * x, 1.F * y} * (1.F / kSoilSide);
      const float grit = Noise{64, 64, 1}.Fractal(at.x, at.y, 3);
      const float lumps = Noise{12, 12, 2}.Fractal(at.x, at.y, 3);
      float relief = 0.0035F * grit + 0.009F * lumps;
      float shade = 1 + 0.3F * grit + 0.18F * lumps;
      for (const int cells : {22, 70}) {
        const Noise::Cell clod = Noise{cells, cells, 3}.Cells(at.x + 0.008F * grit + 0.01F * lumps,
                                                              at.y - 0.008F * grit);
        const float size = 0.5F * clod.value * clod.value * clod.value;
        const float dome = sqrtf(Max(size * size - clod.distance * clod.distance, 0));
        relief += dome * (0.6F + 0.5F * grit) / cells;
        shade *= dome > 0 ? 1 + 0.6F * dome
                          : 1 - 0.7F * size * SmoothStep(size + 0.2F, size, clod.distance);
      }
      height[y * kSoilSide + x] = relief;
      soil[y * kSoilSide + x].z = shade;
    }
  });
  const auto at = [&height](int x, int y) {
    return height[(y & (kSoilSide - 1)) * kSoilSide + (x & (kSoilSide - 1))];
  };
  for (int y = 0; y < kSoilSide; ++y) {
    for (int x = 0; x < kSoilSide; ++x) {
      constexpr float kPerRun = kSoilSide / kSoilTileMetres / 2;
      soil[y * kSoilSide + x].x = (at(x + 1, y) - at(x - 1, y)) * kPerRun;
      soil[y * kSoilSide + x].y = (at(x, y + 1) - at(x, y - 1)) * kPerRun;
    }
  }
  return soil;
}

Vec3 SampleSoil(Vec2 tiles) {
  static const std::vector<Vec3> soil = DrawSoil();
  const float x = (tiles.x - floorf(tiles.x)) * kSoilSide;
  const float y = (tiles.y - floorf(tiles.y)) * kSoilSide;
  const int i = static_cast<int>(x);
  const int j = static_cast<int>(y);
  const auto row = [&](int at) {
    const Vec3* texels = &soil[(at & (kSoilSide - 1)) * kSoilSide];
    return Lerp(texels[i & (kSoilSide - 1)], texels[(i + 1) & (kSoilSide - 1)], x - i);
  };
  return Lerp(row(j), row(j + 1), y - j);
}

Vec2 OnDisc(Vec2 sample) {
  constexpr int kTurns = 1024;
  static const std::vector<Vec2> circle = [] {
    std::vector<Vec2> points(kTurns);
    for (int i = 0; i < kTurns; ++i)
      points[i] = {cosf(2 * kPi * i / kTurns), sinf(2 * kPi * i / kTurns)};
    return points;
  }();
  return circle[static_cast<int>(sample.y * kTurns) % kTurns] * sqrtf(sample.x);
}

}  // namespace

Sky::Sky(float azimuth_deg, float elevation_deg, float cloud) : cloud_(cloud) {
  const float azimuth = Radians(azimuth_deg);
  const float elevation = Radians(elevation_deg);
  sun_ = {cosf(azimuth) * cosf(elevation), sinf(azimuth) * cosf(elevation), sinf(elevation)};
  const float radius = Radians(0.3F + 3 * cloud + 9 * cloud * cloud);
  sun_x_ = Perpendicular(sun_) * radius;
  sun_y_ = Cross(sun_, sun_x_);
  const Vec3 color =
      Lerp(Vec3{1, 0.62F, 0.33F}, Vec3{1, 0.95F, 0.84F}, SmoothStep(0, 35, elevation_deg));
  sunlight_ = color * (2.0F * (1 - cloud));
}

Vec3 Sky::TowardsSun(Vec2 sample) const {
  const Vec2 offset = OnDisc(sample);
  return Normalized(sun_ + sun_x_ * offset.x + sun_y_ * offset.y);
}

Vec3 Sky::Light(Vec3 direction) const {
  if (direction.z < 0) return {0.4F, 0.4F, 0.4F};
  const Vec3 clear = Lerp(Vec3{0.6F, 0.64F, 0.68F}, Vec3{0.4F, 0.48F, 0.64F}, direction.z);
  return Lerp(clear, Vec3{1.35F, 1.37F, 1.42F}, cloud_ * cloud_);
}

Vec3 Sky::Backdrop(Vec3 direction) const {
  if (direction.z <= 0) return Lerp(kHorizon, {0.5F, 0.52F, 0.55F}, Min(-2 * direction.z, 1));
  const Vec3 blue = Lerp(kHorizon, {0.16F, 0.33F, 0.72F}, 1 - expf(-6 * direction.z));
  const float scale = 0.06F / (direction.z + 0.1F);
  const float puff = Noise{8, 8, 4}.Fractal(direction.x * scale, direction.y * scale, 5);
  const float cover =
      SmoothStep(0.15F, 0.9F, puff + 1.6F * cloud_) * SmoothStep(0, 0.06F, direction.z);
  return Lerp(blue, {0.92F, 0.93F, 0.95F}, cover);
}

SoilPoint TilledSoil(Vec2 place, float blur) {
  constexpr Vec3 kSmooth = {0, 0, 1};
  // The same tile again, larger and turned, hides the repeats and gives distant ground its grain.
  const Vec2 turned = {0.8F * place.x + 0.6F * place.y, 0.8F * place.y - 0.6F * place.x};
  const Vec3 fine =
      Lerp(SampleSoil(place * (1 / kSoilTileMetres)), kSmooth, SmoothStep(0.004F, 0.04F, blur));
  const Vec3 coarse = Lerp(
      SampleSoil(turned * 0.17F), kSmooth,
      Lerp(0.7F, 0.3F, SmoothStep(0.001F, 0.01F, blur)) + 0.7F * SmoothStep(0.05F, 0.6F, blur));
  const float damp =
      Noise{16, 16, 6}.Smooth(turned.x * 0.03F, turned.y * 0.03F) * SmoothStep(3, 0.3F, blur);
  return {kMeanSoilColor * (fine.z * coarse.z * (1 + 0.12F * damp)),
          Normalized(Vec3{-fine.x - 0.5F * coarse.x, -fine.y - 0.5F * coarse.y, 1})};
}

Vec3 CosineDirection(Vec3 normal, Vec2 sample) {
  const Vec2 across = OnDisc(sample);
  const Vec3 x = Perpendicular(normal);
  return x * across.x + Cross(normal, x) * across.y + normal * sqrtf(Max(1 - sample.x, 1e-6F));
}

}  // namespace sapwood
