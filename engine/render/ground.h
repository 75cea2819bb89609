// A field of soil without end. It is a plane, drawn as if it had relief.
#pragma once

#include "engine/render/soil_tile.h"

namespace sapwood {

struct GroundPoint {
  SoilTexel texel;
  Vec3 offset;  // From where the ray meets the plane to where it would meet the relief.
};

class Ground {
 public:
  // It is drawn as finely as suits a picture of `pixels`, each of which spans `blur` metres.
  Ground(const SoilStyle& style, Random random, Vec3 sun, float blur, int64_t pixels);

  // What a falling ray sees at `place`, averaged over `blur` metres.
  GroundPoint Seen(Vec2 place, Vec3 direction, float blur) const;
  Vec3 mean_color() const { return mean_color_; }

 private:
  Vec3 ReliefOffset(Vec2 place, Vec3 direction, float blur) const;

  SoilStyle style_;
  Random random_;
  Vec3 sun_;
  SoilTile tile_;
  Vec3 mean_color_;
};

}  // namespace sapwood
