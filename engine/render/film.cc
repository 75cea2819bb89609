#include "engine/render/film.h"

#include <algorithm>
#include <cmath>

#include "engine/core/executor.h"

namespace sapwood {
namespace {

// How alike the ambient light of two pixels `step` apart should be.
float Likeness(const FilmPixel& a, const FilmPixel& b, float step_angle) {
  if (b.depth == 0) return 0;
  const float gap = (a.depth - b.depth) / (8 * step_angle * a.depth);
  const Vec3 turn = a.normal - b.normal;
  const float unlike = 1 + gap * gap + 3 * Dot(turn, turn) + 16 * fabsf(a.plant - b.plant);
  return 1 / (unlike * unlike);
}

// Straight through the shadows and mid-tones, with a shoulder that lets highlights fade to white.
Vec3 Tone(Vec3 light) {
  constexpr float kKnee = 0.55F;
  const float peak = Max(light.x, Max(light.y, light.z));
  if (peak <= kKnee) return light;
  const float shown = 1 - (1 - kKnee) * (1 - kKnee) / (peak + 1 - 2 * kKnee);
  return Lerp(Vec3{shown, shown, shown}, light * (shown / peak), 1 / (1 + 0.15F * (peak - shown)));
}

}  // namespace

void Film::FilterAmbient(float pixel_angle) {
  std::vector<Vec3> filtered(pixels.size());
  for (const int step : {1, 2, 4}) {
    ParallelFor(rows(), [&](size_t row) {
      const int y = static_cast<int>(row);
      for (int x = 0; x < width; ++x) {
        const FilmPixel& center = pixels[y * width + x];
        if (center.depth == 0) continue;
        Vec3 sum;
        float weights = 0;
        for (int j = y - step; j <= y + step; j += step) {
          for (int i = x - step; i <= x + step; i += step) {
            if (i < 0 || j < 0 || i >= width || j >= rows()) continue;
            const FilmPixel& other = pixels[j * width + i];
            const float weight = Likeness(center, other, step * pixel_angle);
            sum += other.ambient * weight;
            weights += weight;
          }
        }
        filtered[y * width + x] = sum / weights;
      }
    });
    for (size_t i = 0; i < pixels.size(); ++i) pixels[i].ambient = filtered[i];
  }
}

void Film::Develop(int begin, int end, Image& picture) const {
  ParallelFor(end - begin, [&](size_t row) {
    const int y = begin + static_cast<int>(row);
    for (int x = 0; x < width; ++x) {
      const FilmPixel& pixel = pixels[(y - first_row) * width + x];
      const Vec3 color = Tone(pixel.direct + pixel.reflectance * pixel.ambient);
      picture.Set(x, y, {LinearToSrgb(color.x), LinearToSrgb(color.y), LinearToSrgb(color.z)});
    }
  });
}

}  // namespace sapwood
