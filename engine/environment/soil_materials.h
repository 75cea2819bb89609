// What a soil is made of: its named type or measured profile, and what lies over that.
#pragma once

#include <optional>

namespace sapwood {

namespace v1 {
class Soil;
class SoilLayer;
class SoilRegion;
}  // namespace v1

// The mineral nitrogen at a nutrient level of 1, in kilograms a cubic metre.
inline constexpr double kNitrogenPerLevel = 0.015;
// The permeability past which a day's flow would take too many steps, in m/h.
inline constexpr float kUsualMaxPermeability = 0.033F;

// Water is in m3/m3 above the wilting point, and nutrients are levels.
struct SoilMaterial {
  // That of the type or profile, between two depths.
  static SoilMaterial Between(const v1::Soil& soil, float top_m, float bottom_m);
  static SoilMaterial Rock();

  void Overlay(const v1::Soil& soil, const v1::SoilLayer& layer);
  void Overlay(const v1::Soil& soil, const v1::SoilRegion& region);

  float resistance = 1;
  float capacity = 1;
  float retention = 1;  // Field capacity over `capacity`.
  float permeability = 0;
  float suction = 0;
  // The permeability that the flow uses: at most the soil's limit, unless it was given by hand.
  float mobility = 0;
  float wilting_point = 0;
  float fertility = 0;
  // At the start, if a profile says.
  std::optional<float> moisture;
  std::optional<float> nutrients;
};

}  // namespace sapwood
