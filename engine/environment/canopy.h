// The light that reaches every leaf, stem and fruit of a scene.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "engine/core/plot.h"
#include "engine/environment/canopy_kernels.h"
#include "engine/environment/obstacles.h"
#include "engine/environment/sky.h"

namespace sapwood {

// What a patch intercepts, in square metres. It does not depend on how bright the day is.
struct Catch {
  // The level, open ground that gets as much from an even sky.
  float sky = 0;
  // The area that it shows the sun, unshaded, at each moment.
  std::array<float, kSunMoments> sun{};

  // In MJ.
  float Over(const Sky& day) const {
    float light = sky * day.diffuse;
    for (int i = 0; i < kSunMoments; ++i)
      light += sun[i] * day.moments[i].direct / day.moments[i].sun.z;
    return light;
  }
};

struct CanopyLight {
  std::vector<Catch> patches;
  // In a plot, what the ground has lost; measured there, not summed from the patches.
  Catch shadow;
};

// In a plot, rays that leave one side enter the other. Obstacles do not repeat.
CanopyLight TraceCanopy(std::span<const Patch> patches, const Sky& sky,
                        const std::optional<Plot>& plot, const Obstacles& obstacles);

}  // namespace sapwood
