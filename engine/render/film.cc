#include "engine/render/film.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/core/executor.h"

namespace sapwood {
namespace {

// What the filter reads, as one array for each number, with a margin of empty pixels all round.
struct Planes {
  static constexpr int kMargin = 4;
  enum Name { kDepth, kNormalX, kNormalY, kNormalZ, kPlant, kCount };

  int stride;
  size_t size;
  std::vector<float> guides = std::vector<float>(kCount * size);
  // Red, green and blue, each times the fourth: how far the pixel's light can be trusted.
  std::vector<float> light = std::vector<float>(4 * size);

  size_t Index(int x, int y) const {
    return static_cast<size_t>(y + kMargin) * stride + x + kMargin;
  }
};

// Averages each pixel's light with that of eight others, `step` apart, as far as they are alike.
struct FilterStep {
  const float* guides;
  const float* light;
  float* filtered;
  size_t size;
  int stride, step;
  float step_angle;

  void operator()(size_t at) const {
    const float per_metre = 1 / (8 * step_angle * Max(guides[at], 1e-6F));
    float red = 0;
    float green = 0;
    float blue = 0;
    float weights = 1e-20F;
#pragma GCC unroll 9
    for (int tap = 0; tap < 9; ++tap) {
      const size_t other = at + ((tap / 3 - 1) * stride + tap % 3 - 1) * step;
      const auto change = [&](int name) {
        return guides[name * size + at] - guides[name * size + other];
      };
      const float gap = change(Planes::kDepth) * per_metre;
      const Vec3 turn = {change(Planes::kNormalX), change(Planes::kNormalY),
                         change(Planes::kNormalZ)};
      const float unlike = 1 + gap * gap + 3 * Dot(turn, turn) + 16 * fabsf(change(Planes::kPlant));
      const float weight = 1 / (unlike * unlike);
      red += weight * light[other];
      green += weight * light[size + other];
      blue += weight * light[2 * size + other];
      weights += weight * light[3 * size + other];
    }
    const float met = guides[at] > 0 ? 1 : 0;
    filtered[at] = met * red / weights;
    filtered[size + at] = met * green / weights;
    filtered[2 * size + at] = met * blue / weights;
    filtered[3 * size + at] = weights > 1e-19F ? met : 0;
  }
};

// Straight through the shadows and mid-tones, with a shoulder that lets highlights fade to white.
Vec3 Tone(Vec3 light) {
  constexpr float kKnee = 0.55F;
  const float peak = Max(light.x, Max(light.y, light.z));
  if (peak <= kKnee) return light;
  const float shown = 1 - (1 - kKnee) * (1 - kKnee) / (peak + 1 - 2 * kKnee);
  return Lerp(Vec3{shown, shown, shown}, light * (shown / peak), 1 / (1 + 0.15F * (peak - shown)));
}

// LinearToSrgb from a table, for light from 0 to 1. Over its square root the curve is near
// straight.
float QuickSrgb(float linear) {
  constexpr int kSteps = 256;
  static const auto table = [] {
    std::array<float, kSteps + 2> values{};
    for (int i = 0; i < kSteps + 2; ++i) values[i] = LinearToSrgb(1.F * i * i / (kSteps * kSteps));
    return values;
  }();
  const float at = linear > 0 ? sqrtf(Min(linear, 1)) * kSteps : 0;
  const int below = static_cast<int>(at);
  return Lerp(table[below], table[below + 1], at - below);
}

// From light to sRGB.
Vec3 Respond(const SensorResponse& sensor, Vec3 light, Random random) {
  const Vec3 toned = Tone(light * sensor.gain);
  const auto shown = [&](float linear) {
    const float value = QuickSrgb(linear);
    // An S about the middle grey.
    return value + 2 * sensor.contrast * value * (1 - value) * (value - 0.44F);
  };
  const Vec3 color = {shown(toned.x), shown(toned.y), shown(toned.z)};
  float grey = Dot(color, {0.3F, 0.59F, 0.11F});
  const Vec3 chroma = (color - Vec3{grey, grey, grey}) * sensor.saturation;
  // The difference of two uniform draws has a deviation of 1 / sqrt(6).
  if (sensor.noise > 0) grey += sensor.noise * 2.45F * (random.Uniform() - random.For(0).Uniform());
  return chroma + Vec3{grey, grey, grey};
}

}  // namespace

void Film::FilterAmbient(float pixel_angle) {
  const int stride = width + 2 * Planes::kMargin;
  const size_t size = static_cast<size_t>(stride) * (rows() + 2 * Planes::kMargin);
  Planes planes{stride, size};
  const auto each_pixel = [&](const auto& visit) {
    ParallelFor(rows(), [&](size_t y) {
      for (int x = 0; x < width; ++x) visit(pixels[y * width + x], planes.Index(x, y));
    });
  };
  each_pixel([&](const FilmPixel& pixel, size_t at) {
    const float guides[] = {pixel.depth, pixel.normal.x, pixel.normal.y, pixel.normal.z,
                            pixel.plant};
    const float light[] = {pixel.ambient.x, pixel.ambient.y, pixel.ambient.z, 1};
    for (int i = 0; i < Planes::kCount; ++i) planes.guides[i * size + at] = guides[i];
    for (int i = 0; i < 4; ++i) planes.light[i * size + at] = light[i] * pixel.ambient_paths;
  });
  std::vector<float> filtered(planes.light.size());
  for (const int step : {1, 2, 4}) {
    const FilterStep filter{
        planes.guides.data(), planes.light.data(), filtered.data(), size, stride, step,
        step * pixel_angle};
    ParallelFor(rows(), [&](size_t y) {
      RunVectorised(filter, planes.Index(0, y), planes.Index(width, y));
    });
    planes.light.swap(filtered);
  }
  each_pixel([&](FilmPixel& pixel, size_t at) {
    pixel.ambient = {planes.light[at], planes.light[size + at], planes.light[2 * size + at]};
  });
}

void Film::Develop(int begin, int end, const SensorResponse& sensor, Image& picture) const {
  const Vec3 middle = Vec3{picture.width - 1.F, picture.height - 1.F, 0} / 2;
  const float fall = sensor.vignette / Max(Dot(middle, middle), 1);
  ParallelFor(end - begin, [&](size_t row) {
    const int y = begin + static_cast<int>(row);
    for (int x = 0; x < width; ++x) {
      const FilmPixel& pixel = pixels[(y - first_row) * width + x];
      const Vec3 out = Vec3{1.F * x, 1.F * y, 0} - middle;
      const Vec3 light =
          (pixel.direct + pixel.reflectance * pixel.ambient) * (1 - fall * Dot(out, out));
      picture.Set(x, y, Respond(sensor, light, Random::FromKey(sensor.random.key() + y).For(x)));
    }
  });
}

}  // namespace sapwood
