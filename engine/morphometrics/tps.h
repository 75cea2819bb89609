// TPS landmark files, as tpsDig writes them.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "sapwood/v1/morphometrics.pb.h"

namespace sapwood::morphometrics {

// A specimen's group is the NAME of a line COMMENT=group:NAME, or else its ID without the number at
// its end, or else the name of the file.
absl::StatusOr<std::vector<v1::Specimen>> ReadTps(const v1::TpsFile& file);

std::string WriteTps(const std::vector<v1::Specimen>& specimens);

}  // namespace sapwood::morphometrics
