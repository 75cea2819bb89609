#include "engine/organs/atlas.h"

#include <algorithm>
#include <cstring>

namespace sapwood {

Field Tile::Fill(const std::function<float(float, float)>& value) const {
  Field field(width, body_height());
  for (int y = 0; y < field.height; ++y) {
    for (int x = 0; x < width; ++x) field.at(x, y) = value(Across(x), Along(y));
  }
  return field;
}

Image NormalMap(const Field& relief, Vec2 pixel, int rows,
                const std::function<float(int)>& strength) {
  const auto height = [&relief](int x, int y) {
    return relief.at(std::clamp(x, 0, relief.width - 1), std::clamp(y, 0, relief.height - 1));
  };
  Image image(relief.width * kStages, rows);
  for (int y = 0; y < rows; ++y) {
    for (int stage = 0; stage < kStages; ++stage) {
      if (stage > 0 && !strength) {
        std::memcpy(image.at(stage * relief.width, y), image.at(0, y), relief.width * 3);
        continue;
      }
      const float scale = y >= relief.height ? 0 : (strength ? strength(stage) : 1) / 2;
      for (int x = 0; x < relief.width; ++x) {
        // In glTF, a normal map's y points up the image.
        const Vec3 normal =
            Normalized(Vec3{(height(x - 1, y) - height(x + 1, y)) * scale / pixel.x,
                            (height(x, y + 1) - height(x, y - 1)) * scale / pixel.y, 1});
        image.Set(stage * relief.width + x, y, normal * 0.5F + Vec3{0.5F, 0.5F, 0.5F});
      }
    }
  }
  return image;
}

}  // namespace sapwood
