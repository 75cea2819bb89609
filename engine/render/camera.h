#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "engine/render/tracer.h"

namespace sapwood {

namespace v1 {
class Camera;
}

// A pinhole. Pixel (0, 0) is the top left corner of the picture.
struct Pinhole {
  Vec3 position;
  Vec3 forward, right, up;  // Of unit length.
  int width = 1, height = 1;
  float focal_pixels = 1;
  float focus_depth = 1;  // Metres along `forward` to what it looks at.

  Ray Through(float x, float y) const {
    return {position, Normalized(forward * focal_pixels + right * (x - width / 2.F) +
                                 up * (height / 2.F - y))};
  }
};

// About the bounds of the plants of `model` and their trellises, above `ground`.
Box SubjectBounds(const Model& model, std::optional<float> ground);

// Frames the plants of `model`, and their trellises, as far as they stand above `ground`.
// `camera` has passed Complete.
absl::StatusOr<Pinhole> AimCamera(const v1::Camera& camera, const Model& model,
                                  std::optional<float> ground, int width, int height);

}  // namespace sapwood
