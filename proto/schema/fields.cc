#include "proto/schema/fields.h"

#include "absl/strings/ascii.h"
#include "proto/schema/text.h"

namespace sapwood {

const FieldDescriptor* FindField(const Descriptor* type, std::string_view name) {
  if (const FieldDescriptor* exact = type->FindFieldByName(std::string(name))) return exact;
  for (int i = 0; i < type->field_count(); ++i) {
    if (SameName(type->field(i)->name(), name)) return type->field(i);
  }
  return nullptr;
}

std::string NameOf(const Message& message) {
  const FieldDescriptor* field = message.GetDescriptor()->FindFieldByName("name");
  if (field == nullptr || field->type() != FieldDescriptor::TYPE_STRING) return "";
  return message.GetReflection()->GetString(message, field);
}

std::string ShortName(const google::protobuf::EnumValueDescriptor* value) {
  // Each enumeration starts with PREFIX_UNSPECIFIED.
  const std::string& first = value->type()->value(0)->name();
  const std::string prefix = first.substr(0, first.rfind('_') + 1);
  return absl::AsciiStrToLower(
      value->name().substr(value->name().starts_with(prefix) ? prefix.size() : 0));
}

}  // namespace sapwood
