// Plants as the patches of a canopy, and the light that comes back to each.
#pragma once

#include <vector>

#include "engine/environment/canopy.h"
#include "engine/physiology/body.h"

namespace sapwood::physiology {

// The share of the active light on a leaf that it absorbs.
inline constexpr float kAbsorptance = 0.85F;

// Green leaves that see about as much of the sky. Amounts are in square metres, and field names are
// those in the store.
struct LeafClass {
  float area = 0;
  float sky = 0;  // As in Catch.
  // What they would show the sun, and the part of that which is lit.
  std::array<float, kSunMoments> shown{};
  std::array<float, kSunMoments> lit{};

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("area", &LeafClass::area);
    visit("sky", &LeafClass::sky);
    visit("shown", &LeafClass::shown);
    visit("lit", &LeafClass::lit);
  }
};

// How a plant stood in the light when that was last traced.
struct Exposure {
  float Area() const;
  // The share of the sky that its green leaves see, by area.
  float Openness() const;
  // The same for the best lit of them.
  float TopOpenness() const;
  // How much it has darkened for each leaf, with its green area now `area`.
  float Crowding(float area) const;
  // The open ground that gets as much of a day's light as it does, with that green area: all of it,
  // or its green leaves and perhaps its stalks.
  float Shadow(float area, const Sky& day) const;
  float GreenShadow(float area, bool with_stalks, const Sky& day) const;
  bool IsSound() const;

  std::vector<LeafClass> classes;  // The darkest first.
  LeafClass stalks;                // Its stems and unripe fruit.
  float summit = 1;                // The share of the open light at its highest point.
  Catch whole;                     // Of all its parts.
};

struct PlantLight {
  Exposure exposure;
  // For each row of its organs, the light over its area, as a share of that on open ground.
  std::vector<float> organs;
};

struct StandLight {
  std::vector<PlantLight> plants;
  Catch shadow;
  // The chance that light which a plant scatters meets a plant again.
  float recollision = 0;
};

// A plant with more than `most_organs` is traced by a sample of its parts, enlarged to cover as
// much.
StandLight TracePlants(std::span<const Body> bodies, const Sky& sky,
                       const std::optional<Plot>& plot, const Obstacles& obstacles,
                       size_t most_organs);

// The share of what it intercepts that foliage absorbs in the end.
inline float AbsorbedShare(float recollision) {
  return kAbsorptance / (1 - recollision * (1 - kAbsorptance));
}

}  // namespace sapwood::physiology
