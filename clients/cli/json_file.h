// Users' JSON files, whose kind is told by their keys.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace google::protobuf {
class Descriptor;
class Message;
}  // namespace google::protobuf

namespace sapwood::cli {

struct JsonFile {
  static absl::StatusOr<JsonFile> Decode(const std::string& name, const std::string& bytes);

  // How many of the outermost object's keys are fields of `type`.
  int CountFieldsOf(const google::protobuf::Descriptor& type) const;
  // Errors begin with the file's name.
  absl::Status ParseInto(google::protobuf::Message& message) const;

  std::string name;
  std::string text;  // UTF-8.
  bool is_array = false;
  std::vector<std::string> keys;  // Those before the first mistake, if the text is malformed.
};

}  // namespace sapwood::cli
