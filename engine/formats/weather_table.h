// Weather files: NASA POWER, CIMIS and plain tables. docs/soil.md gives the rules.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "sapwood/v1/soil.pb.h"

namespace sapwood {

// Sets `days`, `first_date` and, if the file gives them, `latitude_deg` and `elevation_m`. There is
// an entry for each day from the first to the last. A quantity with no column is left unset, as are
// the humidity, the wind and the extremes of temperature of a day that does not tell them.
absl::StatusOr<v1::Weather> ReadWeatherTable(const v1::WeatherFile& file,
                                             std::vector<std::string>& warnings);

}  // namespace sapwood
