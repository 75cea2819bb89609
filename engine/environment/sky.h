// The sun and the sky of one day, at one place. North is +y and east +x.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "engine/core/vec.h"
#include "engine/environment/weather.h"

namespace sapwood {

inline constexpr float kDaysInYear = 365.2422F;
inline constexpr int kSunMoments = 5;

// Where and when a world is.
struct Calendar {
  int64_t first_day = 0;  // The date of day 0, in days from 1970-01-01.
  double latitude_deg = 0;
  bool latitude_assumed = false;

  // The days since the local winter solstice, on a day of the world.
  float SinceMidwinter(int64_t day) const;
};

// Hours from sunrise to sunset (FAO-56, equation 34).
float DayLength(float latitude_deg, float since_midwinter);
// The days after midwinter at which autumn days have shortened to this many hours.
float WhenDaysShortenTo(float latitude_deg, float hours);
// The share of a day's radiation that is diffuse, from the share of what reaches the top of the
// atmosphere that gets through it (Spitters et al. 1986).
float DiffuseShare(float clearness);

struct Sky {
  // A part of the day, for which the sun stands in one place.
  struct Moment {
    Vec3 sun;
    float seconds;
    // The photosynthetically active light that it brings to level ground, in MJ/m2.
    float direct;
    float diffuse;
  };

  // A world without a calendar has the sun of mid-May at 40 degrees north, every day.
  Sky(const std::optional<Calendar>& calendar, const Weather& table, int64_t day);

  float light() const { return direct + diffuse; }

  DayWeather weather;
  bool dated;
  float latitude_deg;
  float since_midwinter;
  float day_length_h;
  float above_air_mj_per_m2;
  // The sums over `moments`.
  float direct = 0;
  float diffuse = 0;
  std::array<Moment, kSunMoments> moments;
};

}  // namespace sapwood
