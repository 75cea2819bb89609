// Parsing within a budget. Two bytes on the wire can become an empty message of hundreds, so the
// size of a request does not bound its memory.
#pragma once

#include <cstdint>
#include <string_view>

#include "absl/status/status.h"

namespace google::protobuf {
class Descriptor;
class Message;
}  // namespace google::protobuf

namespace sapwood {

struct MessageBudget {
  int64_t most_bytes = int64_t{256} << 20;  // In memory, once parsed.
  int most_nesting = 64;
};

// Measures `bytes` without taking memory. `what` names them in an error: "the request".
absl::Status CheckWithin(const MessageBudget& budget, const char* what, std::string_view bytes,
                         const google::protobuf::Descriptor& type);

// Checks, and then parses.
absl::Status ParseWithin(const MessageBudget& budget, const char* what, std::string_view bytes,
                         google::protobuf::Message& message);

}  // namespace sapwood
