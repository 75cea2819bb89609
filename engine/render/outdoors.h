// The sun and the sky. Colours are linear; light is scaled so that a white matt surface
// returns what falls on it.
#pragma once

#include <array>
#include <optional>

#include "engine/core/random.h"
#include "engine/organs/vec2.h"

namespace sapwood {

class Sky {
 public:
  // `cloud` runs from 0 (clear) to 1 (overcast). `scenery` moves the clouds and adds distant trees.
  Sky(float azimuth_deg, float elevation_deg, float cloud, std::optional<Random> scenery = {});

  // A direction towards some point of the sun's disc, for `sample` in the unit square.
  const Vec3& TowardsSun(Vec2 sample) const {
    const auto cell = [](float at) { return static_cast<int>(at * kDiscSide) & (kDiscSide - 1); };
    return disc_[cell(sample.x) * kDiscSide + cell(sample.y)];
  }
  Vec3 sun() const { return sun_; }
  Vec3 sunlight() const { return sunlight_; }
  // The light from a direction, without the sun's.
  Vec3 Light(Vec3 direction) const;
  // What the camera sees there: bluer than the light, as after a camera's white balance.
  Vec3 Backdrop(Vec3 direction) const;
  // What distant ground fades into.
  Vec3 haze() const { return scenery_ ? kFarTrees : kHorizon; }

 private:
  static constexpr int kDiscSide = 16;
  static constexpr Vec3 kHorizon = {0.72F, 0.8F, 0.88F};
  static constexpr Vec3 kFarTrees = {0.07F, 0.1F, 0.075F};

  std::optional<Vec3> Trees(Vec3 direction) const;

  Vec3 sun_;
  std::array<Vec3, size_t{kDiscSide} * kDiscSide> disc_;
  Vec3 sunlight_;
  float cloud_;
  std::optional<Random> scenery_;
};

// A point of the unit disc, for `sample` in the unit square.
Vec2 OnDisc(Vec2 sample);

// A direction about the unit vector `normal`, drawn in proportion to its cosine.
Vec3 CosineDirection(Vec3 normal, Vec2 sample);

}  // namespace sapwood
