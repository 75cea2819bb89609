// Weather files: NASA POWER, CIMIS and plain tables. docs/soil.md gives the rules.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "sapwood/v1/soil.pb.h"

namespace sapwood {

// One entry for each day from the first to the last. A quantity with no column is left unset.
absl::StatusOr<google::protobuf::RepeatedPtrField<v1::WeatherDay>> ReadWeatherTable(
    const v1::WeatherFile& file, std::vector<std::string>& warnings);

}  // namespace sapwood
