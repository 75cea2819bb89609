// Messages as people write them: Protocol Buffers' JSON, plus the short forms of parameter.proto.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace google::protobuf {
class Message;
}

namespace sapwood {

// Merges a JSON file's bytes (see DecodeText) into `message`. Comments are allowed, and names match
// in any letter case, with or without underscores. Errors give the line and the nearest known name.
absl::Status ParseJson(std::string_view bytes, google::protobuf::Message& message);

// Gives `message` what it leaves unset, from JSON that is known to be sound.
void FillFromJson(std::string_view json, google::protobuf::Message& message);

// The fields that are set, in a form that ParseJson reads back to an equal message.
std::string ToJson(const google::protobuf::Message& message, bool indent = true);

}  // namespace sapwood
