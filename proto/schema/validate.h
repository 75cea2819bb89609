// Applies the `(parameter)` options of parameter.proto to a message and all within it.
#pragma once

#include "absl/status/status.h"

namespace google::protobuf {
class Message;
}

namespace sapwood {

// Gives each unset field its preset.
void FillPresets(google::protobuf::Message& message);

// Refuses numbers that are not finite or out of range, lists and strings past their size, unknown
// enumerators and malformed colours. The error names the field, the value and what is allowed.
absl::Status Validate(const google::protobuf::Message& message);

// Validate, then FillPresets.
absl::Status Complete(google::protobuf::Message& message);

}  // namespace sapwood
