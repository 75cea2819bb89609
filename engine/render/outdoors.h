// The sun, the sky and the soil. Colours are linear; light is scaled so that a white matt surface
// returns what falls on it.
#pragma once

#include "engine/organs/vec2.h"

namespace sapwood {

class Sky {
 public:
  static constexpr Vec3 kHorizon = {0.72F, 0.8F, 0.88F};

  // `cloud` runs from 0 (clear) to 1 (overcast).
  Sky(float azimuth_deg, float elevation_deg, float cloud);

  // A direction towards some point of the sun's disc, for `sample` in the unit square.
  Vec3 TowardsSun(Vec2 sample) const;
  Vec3 sun() const { return sun_; }
  Vec3 sunlight() const { return sunlight_; }
  // The light from a direction, without the sun's.
  Vec3 Light(Vec3 direction) const;
  // What the camera sees there: bluer than the light, as after a camera's white balance.
  Vec3 Backdrop(Vec3 direction) const;

 private:
  Vec3 sun_, sun_x_, sun_y_;
  Vec3 sunlight_;
  float cloud_;
};

struct SoilPoint {
  Vec3 color;
  Vec3 normal;
};

// Tilled soil at a place, with the clods that are smaller than `blur` metres smoothed away.
SoilPoint TilledSoil(Vec2 place, float blur);
inline constexpr Vec3 kMeanSoilColor = {0.135F, 0.092F, 0.058F};

// A direction about the unit vector `normal`, drawn in proportion to its cosine.
Vec3 CosineDirection(Vec3 normal, Vec2 sample);

}  // namespace sapwood
