#include "engine/environment/sky.h"

namespace sapwood {
namespace {

constexpr float kTilt = Radians(23.44F);
constexpr double kSolsticeDay = -9.9;   // That of December 1969, from 1970-01-01.
constexpr float kSolarConstant = 1367;  // W/m2.
constexpr float kActiveShare = 0.5F;
constexpr float kLowestSun = 0.09F;  // The sine of its elevation.

// Gauss's rule, from sunrise to sunset.
constexpr std::array<float, kSunMoments> kTimes = {-0.90618F, -0.53847F, 0, 0.53847F, 0.90618F};
constexpr std::array<float, kSunMoments> kSpans = {0.11846F, 0.23931F, 0.28446F, 0.23931F,
                                                   0.11846F};

float YearAngle(float days) { return 2 * kPi * days / kDaysInYear; }

// Towards the nearer pole.
float Declination(float since_midwinter) { return -kTilt * cosf(YearAngle(since_midwinter)); }

// From noon to sunset, in radians.
float HalfDay(float latitude, float declination) {
  return acosf(Clamp(-tanf(Min(latitude, Radians(89.9F))) * tanf(declination), -1, 1));
}

}  // namespace

float Calendar::SinceMidwinter(int64_t day) const {
  const double years =
      (first_day + day - kSolsticeDay) / kDaysInYear + (latitude_deg < 0 ? 0.5 : 0);
  return (years - std::floor(years)) * kDaysInYear;
}

float DayLength(float latitude_deg, float since_midwinter) {
  return 24 / kPi * HalfDay(Radians(fabsf(latitude_deg)), Declination(since_midwinter));
}

float WhenDaysShortenTo(float latitude_deg, float hours) {
  const float declination = atanf(-cosf(kPi * hours / 24) / tanf(Radians(fabsf(latitude_deg))));
  return kDaysInYear * (1 - acosf(Clamp(-declination / kTilt, -1, 1)) / (2 * kPi));
}

float DiffuseShare(float clearness) {
  if (clearness < 0.07F) return 1;
  if (clearness < 0.35F) return 1 - 2.3F * (clearness - 0.07F) * (clearness - 0.07F);
  return Max(1.33F - 1.46F * clearness, 0.23F);
}

Sky::Sky(const std::optional<Calendar>& calendar, const Weather& table, int64_t day)
    : weather(table.On(24 * day)),
      dated(calendar.has_value()),
      latitude_deg(calendar ? calendar->latitude_deg : 40),
      since_midwinter(calendar ? calendar->SinceMidwinter(day) : 145) {
  const float north = latitude_deg < 0 ? -1 : 1;
  const float latitude = Radians(fabsf(latitude_deg));
  const float declination = Declination(since_midwinter);
  const float half_day = HalfDay(latitude, declination);
  day_length_h = 24 / kPi * half_day;
  const float steady = sinf(latitude) * sinf(declination);
  const float swing = cosf(latitude) * cosf(declination);
  // The earth is nearest the sun two weeks after the December solstice.
  const float nearness = 1 + 0.033F * north * cosf(YearAngle(since_midwinter - 11));
  above_air_mj_per_m2 = Max(
      0, kSolarConstant * nearness * 0.0864F / kPi * (half_day * steady + swing * sinf(half_day)));
  if (dated && weather.estimates_radiation) {
    // Hargreaves's formula (FAO-56, equation 50).
    weather.radiation_mj_per_m2 =
        above_air_mj_per_m2 *
        (weather.has_extremes
             ? Clamp(0.16F * sqrtf(weather.greatest_c - weather.least_c), 0.15F, 0.75F)
             : 0.5F);
  }
  if (above_air_mj_per_m2 > 0.01F) {
    const float active = kActiveShare * weather.radiation_mj_per_m2;
    diffuse = active * DiffuseShare(weather.radiation_mj_per_m2 / above_air_mj_per_m2);
    direct = active - diffuse;
  }

  float total = 0;
  for (int i = 0; i < kSunMoments; ++i) {
    const float hour = half_day * kTimes[i];
    const float height = Max(steady + swing * cosf(hour), kLowestSun);
    const Vec3 heading = Normalized(Vec3{-cosf(declination) * sinf(hour),
                                         north * (cosf(latitude) * sinf(declination) -
                                                  sinf(latitude) * cosf(declination) * cosf(hour)),
                                         0},
                                    UnitX());
    // Low light has come through more air.
    const float weight = kSpans[i] * height * (1 + 0.4F * height);
    moments[i] = {heading * sqrtf(Max(0, 1 - height * height)) + UnitZ() * height,
                  Max(3600 * day_length_h, 1) * kSpans[i], weight, weight};
    total += weight;
  }
  for (Moment& moment : moments) {
    moment.direct *= direct / total;
    moment.diffuse *= diffuse / total;
  }
}

}  // namespace sapwood
