// Reflection shared by the readers, writers and checks of this folder.
#pragma once

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "sapwood/v1/parameter.pb.h"

namespace sapwood {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

inline const v1::Parameter& ParameterOf(const FieldDescriptor* field) {
  return field->options().GetExtension(v1::parameter);
}

inline bool IsTuple(const Descriptor* type) { return type->options().GetExtension(v1::tuple); }
inline bool IsNumber(const Descriptor* type) { return type == v1::Number::descriptor(); }

// Whether a field holds further parameters, rather than being one value.
inline bool IsGroup(const FieldDescriptor* field) {
  const Descriptor* type = field->message_type();
  return type != nullptr && !IsNumber(type) && !IsTuple(type);
}

// The field that `name` spells, by SameName, or null.
const FieldDescriptor* FindField(const Descriptor* type, std::string_view name);

// The value of a message's `name` field, or "" if it has none.
std::string NameOf(const Message& message);

// An enumerator without its type's prefix, in lower case: "dormancy" for RULE_STAGE_DORMANCY.
std::string ShortName(const google::protobuf::EnumValueDescriptor* value);

// Validate (validate.h) for one field. `path` is what messages call it.
absl::Status ValidateField(const Message& message, const FieldDescriptor* field,
                           const std::string& path);

// Replaces one field with the value that `json` gives.
absl::Status SetFieldFromJson(Message& message, const FieldDescriptor* field, std::string_view json,
                              const std::string& path);

}  // namespace sapwood
