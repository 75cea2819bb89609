// The layout of textures. All colour is in them, since every file format and engine reads that.
// A texture has a tile for each stage of life, side by side: a leaf yellows, a fruit ripens and a
// twig turns to bark by moving to another tile.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "engine/organs/image.h"
#include "engine/organs/surface.h"

namespace sapwood {

inline constexpr int kStages = 8;

// The share of a tile's width left unused at each side, so that filtering does not mix stages.
inline constexpr float kTileMargin = 1.F / 32;

// An organ's tile has its body at the top, and below it three bands of plain colour.
inline constexpr float kBodyShare = 13.F / 16;
enum class Band { kGreen, kAccent, kAxis };

// Places in a tile, for `across` and `along` from 0 to 1.
inline Vec2 BodyUv(float across, float along) {
  return {Lerp(kTileMargin, 1 - kTileMargin, across),
          Lerp(kTileMargin, kBodyShare - kTileMargin, along)};
}
inline Vec2 BandUv(Band band) { return {0.5F, kBodyShare + (static_cast<int>(band) + 0.5F) / 16}; }

struct Textures {
  Image color;   // sRGB.
  Image normal;  // Tangent space, as glTF has it; empty if the surface is smooth.
};

// One number for each pixel of a tile.
struct Field {
  int width = 0;
  int height = 0;
  std::vector<float> values;

  Field(int columns, int rows)
      : width(columns), height(rows), values(static_cast<size_t>(columns) * rows) {}
  float& at(int x, int y) { return values[y * width + x]; }
  float at(int x, int y) const { return values[y * width + x]; }
};

// The pixels of an organ's tile, which is twice as high as it is wide.
struct Tile {
  int width = 0;

  int height() const { return 2 * width; }
  int body_height() const { return static_cast<int>(height() * kBodyShare); }
  // The inverse of BodyUv, at the middle of a pixel.
  float Across(int x) const { return ((x + 0.5F) / width - kTileMargin) / (1 - 2 * kTileMargin); }
  float Along(int y) const {
    return ((y + 0.5F) / height() - kTileMargin) / (kBodyShare - 2 * kTileMargin);
  }

  Field Fill(const std::function<float(float across, float along)>& value) const;

  // `body(stage, x, y)` and `band(stage, band)` give sRGB.
  template <typename Body, typename Bands>
  Image Paint(const Body& body, const Bands& band) const {
    Image image(width * kStages, height());
    for (int y = 0; y < height(); ++y) {
      for (int stage = 0; stage < kStages; ++stage) {
        if (y < body_height()) {
          for (int x = 0; x < width; ++x) image.Set(stage * width + x, y, body(stage, x, y));
        } else {
          const Vec3 color = band(stage, static_cast<Band>((y - body_height()) * 16 / height()));
          for (int x = 0; x < width; ++x) image.Set(stage * width + x, y, color);
        }
      }
    }
    return image;
  }
};

// Fills every tile of a texture from one of them, through `change(color, stage)`.
template <typename Change>
Image Spread(const Image& fresh, int from, Change change) {
  Image image = fresh;
  const int width = fresh.width / kStages;
  for (int y = 0; y < fresh.height; ++y) {
    for (int x = 0; x < fresh.width && width > 0; ++x)
      image.Set(x, y,
                change(fresh.Get(from * width + x % width, y), std::min(x / width, kStages - 1)));
  }
  return image;
}

// The normal map of a relief, for a texture of `rows`; rows past the relief are level. `pixel` is
// the size of a pixel in the relief's units, and `strength(stage)` scales its slopes.
Image NormalMap(const Field& relief, Vec2 pixel, int rows,
                const std::function<float(int)>& strength = nullptr);

}  // namespace sapwood
