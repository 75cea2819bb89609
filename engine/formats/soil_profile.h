// Measured soil profiles: a row for each horizon. docs/soil.md gives the rules.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "sapwood/v1/soil.pb.h"

namespace sapwood {

// From the surface down. What it returns passes CheckProfile; an error names the file, the line,
// the column and the value.
absl::StatusOr<google::protobuf::RepeatedPtrField<v1::SoilHorizon>> ReadSoilProfile(
    const v1::TableFile& file, std::vector<std::string>& warnings);

// Horizons must be in order from the surface, without gaps or overlaps, and hold water as a soil
// can. An empty profile passes.
absl::Status CheckProfile(const google::protobuf::RepeatedPtrField<v1::SoilHorizon>& profile);

}  // namespace sapwood
