// Tables of irrigation and fertiliser. docs/soil.md gives the rules.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "sapwood/v1/soil.pb.h"

namespace sapwood {

// An application for each row that has an amount, with a `date` as YYYY-MM-DD or else a `day`.
// Those with days come first, and each kind is in order of time. Several may share a day.
absl::StatusOr<google::protobuf::RepeatedPtrField<v1::Application>> ReadManagementTable(
    const v1::TableFile& file, std::vector<std::string>& warnings);

}  // namespace sapwood
