#include "engine/environment/evapotranspiration.h"

#include "sapwood/v1/soil.pb.h"

namespace sapwood {
namespace {

constexpr float kAlbedo = 0.23F;
constexpr float kStefanBoltzmann = 4.903e-9F;  // MJ/K4/m2 a day.
// From the mean temperature to the dew point, where nothing is known of the night.
constexpr float kUsualDepression = 6;

// Equations 14, 19 and 48.
float VapourKpa(const DayWeather& day, float saturated_kpa) {
  if (day.vapour_kpa) return Min(*day.vapour_kpa, saturated_kpa);
  if (day.humidity) return *day.humidity * saturated_kpa;
  return SaturationKpa(day.has_extremes ? day.least_c
                                        : Min(day.least_c, day.mean_c - kUsualDepression));
}

// Equations 37 to 40.
float NetRadiation(const Sky& sky, float vapour_kpa) {
  const DayWeather& day = sky.weather;
  const float clear = (0.75F + 2e-5F * day.elevation_m) * sky.above_air_mj_per_m2;
  const float clearness = Clamp(day.radiation_mj_per_m2 / Max(clear, 0.01F), 0.3F, 1);
  const auto glow = [](float celsius) { return kStefanBoltzmann * powf(celsius + 273.16F, 4); };
  return (1 - kAlbedo) * day.radiation_mj_per_m2 - (glow(day.least_c) + glow(day.greatest_c)) / 2 *
                                                       (0.34F - 0.14F * sqrtf(vapour_kpa)) *
                                                       (1.35F * clearness - 0.35F);
}

}  // namespace

float SaturationKpa(float celsius) { return 0.6108F * expf(17.27F * celsius / (celsius + 237.3F)); }

float ReferenceEt(const Sky& day) {
  const DayWeather& weather = day.weather;
  const float celsius = (weather.least_c + weather.greatest_c) / 2;
  const float saturated = (SaturationKpa(weather.least_c) + SaturationKpa(weather.greatest_c)) / 2;
  const float vapour = VapourKpa(weather, saturated);
  const float slope = 4098 * SaturationKpa(celsius) / powf(celsius + 237.3F, 2);
  const float psychrometric =
      0.665e-3F * 101.3F * powf((293 - 0.0065F * weather.elevation_m) / 293, 5.26F);
  const float wind = weather.wind_m_per_s;
  return Max(0, (0.408F * slope * NetRadiation(day, vapour) +
                 psychrometric * 900 / (celsius + 273) * wind * (saturated - vapour)) /
                    (slope + psychrometric * (1 + 0.34F * wind)));
}

float Dryness(float reference_et) {
  static const float usual = ReferenceEt(Sky(std::nullopt, Weather({}, 0), 0));
  return reference_et / usual;
}

}  // namespace sapwood
