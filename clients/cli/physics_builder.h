// From the options for water and bending to messages.
#pragma once

#include <functional>

#include "absl/status/statusor.h"
#include "clients/cli/arguments.h"
#include "sapwood/v1/service.pb.h"

namespace sapwood::cli {

// What follows growth in `grow` and `session create`.
absl::Status BuildPhases(const AfterArguments& arguments,
                         google::protobuf::RepeatedPtrField<v1::Phase>& phases);

// `plant` gives the id of the plant, for the edits that name a part.
absl::Status AddPhysicsEdits(const EditArguments& arguments,
                             const std::function<absl::StatusOr<uint32_t>()>& plant,
                             v1::EditRequest& request);

}  // namespace sapwood::cli
