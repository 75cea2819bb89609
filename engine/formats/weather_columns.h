// What the columns of a weather table hold, and in which units.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/formats/delimited_text.h"

namespace sapwood {

enum WeatherQuantity : uint8_t {
  kDate,
  kYear,
  kMonth,
  kDayOfMonth,
  kDayOfYear,
  kHour,
  kMeanTemperature,  // The first measured one.
  kLeastTemperature,
  kGreatestTemperature,
  kRain,
  kRadiation,
  kWeatherQuantities,
};

struct WeatherColumn {
  size_t index;
  bool has_flag = false;  // The next column is its quality flag.
  // A value times `scale`, plus `offset`, is in degrees C, or in mm or MJ/m2.
  double scale = 1;
  double offset = 0;
  bool per_day = false;  // In an hourly table: the value is a daily rate, not the hour's amount.
};

using WeatherColumns = std::array<std::optional<WeatherColumn>, kWeatherQuantities>;

bool IsWeatherHeader(const std::vector<std::string>& cells);

// Whether a quality flag of CIMIS says that the value before it is not to be used.
bool MarksMissing(const std::string& flag);

// Units come from the header or, for NASA POWER, from the text above it.
absl::StatusOr<WeatherColumns> FindWeatherColumns(const TextTable& table,
                                                  std::vector<std::string>& warnings);

}  // namespace sapwood
