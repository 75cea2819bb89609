// What the light paths of each pixel found, and how it becomes a picture.
#pragma once

#include <vector>

#include "engine/core/random.h"
#include "engine/organs/image.h"

namespace sapwood {

// Means over a pixel's paths. Its colour is `direct + reflectance * ambient`. Only `ambient` is
// noisy, and it is smooth, so it can be filtered without blurring textures, edges or shadows.
struct FilmPixel {
  Vec3 direct;              // Sunlight returned at the first surface, and the backdrop.
  Vec3 reflectance;         // Of the first surface.
  Vec3 ambient;             // Light reaching it from the sky and from other surfaces.
  float ambient_paths = 0;  // If 0, the filter takes `ambient` from the neighbours.
  Vec3 normal;
  float depth = 0;  // Metres; 0 where no path met a surface.
  float plant = 0;  // The share that shows a plant.
};

// As in sapwood.v1.Sensor.
struct SensorResponse {
  Vec3 gain = {1, 1, 1};  // Exposure and white balance.
  float contrast = 0, saturation = 1, vignette = 0, noise = 0;
  Random random{0};
};

// Some whole rows of a picture.
struct Film {
  // The filter reaches this many rows, so a band needs as many more on each side.
  static constexpr int kReach = 7;

  int width = 0;
  int first_row = 0;
  std::vector<FilmPixel> pixels;

  int rows() const { return static_cast<int>(pixels.size()) / width; }

  // An edge-avoiding a-trous filter. `pixel_angle` is the radians that one pixel spans.
  void FilterAmbient(float pixel_angle);
  // Writes the picture's rows from `begin` to `end`, as sRGB.
  void Develop(int begin, int end, const SensorResponse& sensor, Image& picture) const;
};

}  // namespace sapwood
