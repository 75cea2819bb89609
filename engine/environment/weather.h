#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace sapwood {

namespace v1 {
class Weather;
class WeatherDay;
}  // namespace v1

struct Conditions {
  float temperature_c = 20;
  float rain_mm_per_day = 0;
};

struct DayWeather {
  float mean_c = 20;
  float least_c = 20;
  float greatest_c = 20;
  float radiation_mj_per_m2 = 18;
  bool has_extremes = false;         // From the table.
  bool estimates_radiation = false;  // The radiation above is only the default.
  std::optional<float> vapour_kpa;
  std::optional<float> humidity;  // From 0 to 1, for want of that.
  float wind_m_per_s = 2;
  float elevation_m = 0;
};

// Immutable and cheap to copy. Hours are the world's.
class Weather {
 public:
  // The table's first row is the 24 hours from `start_hour`. Any file has been read into `days`.
  Weather(v1::Weather settings, int64_t start_hour);

  const v1::Weather& settings() const { return *settings_; }
  int64_t start_hour() const { return start_hour_; }

  // Fails if the table ends before this hour.
  absl::Status CheckCovers(int64_t hour) const;
  // The mean over a span. Past the end of a table that does not repeat, its last day holds.
  Conditions Over(int64_t from_hour, int64_t hours) const;
  // Of the day that holds this hour.
  DayWeather On(int64_t hour) const;

 private:
  const v1::WeatherDay& RowAt(int64_t hour) const;

  std::shared_ptr<const v1::Weather> settings_;
  int64_t start_hour_;
};

}  // namespace sapwood
