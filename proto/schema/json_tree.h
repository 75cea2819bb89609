// JSON as a tree whose values remember their lines, for messages that point at a mistake.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace sapwood {

struct JsonValue {
  enum class Type { kNull, kBool, kNumber, kString, kArray, kObject };

  Type type = Type::kNull;
  int line = 1;
  std::string key;   // In its parent, if that is an object.
  std::string text;  // A scalar as written, or a string's content.
  std::vector<JsonValue> items;
};

// `text` is UTF-8. Comments are allowed.
absl::StatusOr<JsonValue> ParseJsonTree(std::string_view text);

}  // namespace sapwood
