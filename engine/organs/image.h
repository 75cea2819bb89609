// Colours, 8-bit images and PNG.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/organs/vec2.h"

namespace sapwood {

// "#rrggbb" as sRGB from 0 to 1; `fallback` if the text is anything else.
Vec3 ParseColor(std::string_view text, Vec3 fallback = {});
// A cubic that is within 0.002 of the standard's curve.
inline Vec3 SrgbToLinear(Vec3 color) {
  const auto linear = [](float v) { return v * (v * (v * 0.305306F + 0.682171F) + 0.012523F); };
  return {linear(color.x), linear(color.y), linear(color.z)};
}
float LinearToSrgb(float value);

// Rows run from the top.
struct Image {
  int width = 0;
  int height = 0;
  int channels = 3;  // Or 4, with alpha.
  std::vector<uint8_t> bytes;

  Image() = default;
  Image(int columns, int rows, int channel_count = 3)
      : width(columns),
        height(rows),
        channels(channel_count),
        bytes(static_cast<size_t>(columns) * rows * channel_count) {}

  bool empty() const { return bytes.empty(); }
  uint8_t* at(int x, int y) { return &bytes[(static_cast<size_t>(y) * width + x) * channels]; }
  const uint8_t* at(int x, int y) const {
    return &bytes[(static_cast<size_t>(y) * width + x) * channels];
  }
  // The first three channels, from 0 to 1.
  Vec3 Get(int x, int y) const { return Color(at(x, y)); }
  static Vec3 Color(const uint8_t* pixel) {
    return Vec3{1.F * pixel[0], 1.F * pixel[1], 1.F * pixel[2]} / 255;
  }
  // The pixel at a texture coordinate. u stops at the edges; v repeats.
  const uint8_t* NearestPixel(Vec2 uv) const {
    return at(static_cast<int>(Clamp(uv.x * width, 0, width - 1)),
              static_cast<int>(Clamp((uv.y - floorf(uv.y)) * height, 0, height - 1)));
  }
  Vec3 Nearest(Vec2 uv) const { return Color(NearestPixel(uv)); }
  void Set(int x, int y, Vec3 value) {
    uint8_t* pixel = at(x, y);
    pixel[0] = static_cast<uint8_t>(Clamp(value.x, 0, 1) * 255 + 0.5F);  // NOLINT(*-roundings)
    pixel[1] = static_cast<uint8_t>(Clamp(value.y, 0, 1) * 255 + 0.5F);  // NOLINT(*-roundings)
    pixel[2] = static_cast<uint8_t>(Clamp(value.z, 0, 1) * 255 + 0.5F);  // NOLINT(*-roundings)
  }
};

// Favours speed over size.
std::string EncodePng(const Image& image);

// Any PNG of up to `max_side` pixels a side, as four channels.
absl::StatusOr<Image> DecodePng(std::string_view bytes, int max_side);

}  // namespace sapwood
