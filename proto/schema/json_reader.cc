#include <cmath>
#include <limits>
#include <set>

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "proto/schema/fields.h"
#include "proto/schema/json.h"
#include "proto/schema/json_tree.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

using Type = JsonValue::Type;

// Whole numbers may be written 20, "20" or 20.0.
template <typename Integer>
bool ParseWhole(const std::string& text, Integer* value) {
  if (absl::SimpleAtoi(text, value)) return true;
  double real = 0;
  if (!absl::SimpleAtod(text, &real) || real != std::floor(real) || std::abs(real) > 0x1p53 ||
      real < static_cast<double>(std::numeric_limits<Integer>::min()) ||
      real > static_cast<double>(std::numeric_limits<Integer>::max())) {
    return false;
  }
  *value = static_cast<Integer>(real);
  return true;
}

// Sets a field, or appends to it if it is repeated.
struct FieldWriter {
  Message& message;
  const FieldDescriptor* field;

  template <typename Parse, typename Value>
  bool Write(const std::string& text, Parse parse,
             void (google::protobuf::Reflection::*set)(Message*, const FieldDescriptor*, Value)
                 const,
             decltype(set) add) const {
    Value value{};
    if (!parse(text, &value)) return false;
    (message.GetReflection()->*(field->is_repeated() ? add : set))(&message, field,
                                                                   std::move(value));
    return true;
  }
};

// Returns what the field needs if `text` is not that, else "".
std::string WriteScalar(const std::string& text, const FieldWriter& writer) {
  using R = google::protobuf::Reflection;
  const FieldDescriptor* field = writer.field;
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return writer.Write(text, absl::SimpleAtod, &R::SetDouble, &R::AddDouble) ? "" : "a number";
    case FieldDescriptor::CPPTYPE_FLOAT:
      return writer.Write(text, absl::SimpleAtof, &R::SetFloat, &R::AddFloat) ? "" : "a number";
    case FieldDescriptor::CPPTYPE_INT32:
      return writer.Write(text, ParseWhole<int32_t>, &R::SetInt32, &R::AddInt32) ? ""
                                                                                 : "a whole number";
    case FieldDescriptor::CPPTYPE_INT64:
      return writer.Write(text, ParseWhole<int64_t>, &R::SetInt64, &R::AddInt64) ? ""
                                                                                 : "a whole number";
    case FieldDescriptor::CPPTYPE_UINT32:
      return writer.Write(text, ParseWhole<uint32_t>, &R::SetUInt32, &R::AddUInt32)
                 ? ""
                 : "a whole number from 0 to 4294967295";
    case FieldDescriptor::CPPTYPE_UINT64:
      return writer.Write(text, ParseWhole<uint64_t>, &R::SetUInt64, &R::AddUInt64)
                 ? ""
                 : "a whole number, 0 or more";
    case FieldDescriptor::CPPTYPE_BOOL:
      return writer.Write(text, absl::SimpleAtob, &R::SetBool, &R::AddBool) ? "" : "true or false";
    case FieldDescriptor::CPPTYPE_ENUM: {
      std::vector<std::string> names;
      const auto parse = [&](const std::string& name, int* number) {
        for (int i = 0; i < field->enum_type()->value_count(); ++i) {
          const auto* value = field->enum_type()->value(i);
          *number = value->number();
          if (SameName(name, value->name()) || SameName(name, ShortName(value)) ||
              name == absl::StrCat(*number))
            return true;
          if (i > 0) names.push_back(ShortName(value));
        }
        return false;
      };
      if (writer.Write(text, parse, &R::SetEnumValue, &R::AddEnumValue)) return "";
      return absl::StrCat("one of ", absl::StrJoin(names, ", "));
    }
    default: {
      const auto parse = [field](const std::string& written, std::string* value) {
        if (field->type() == FieldDescriptor::TYPE_BYTES) {
          return absl::Base64Unescape(written, value) ||
                 absl::WebSafeBase64Unescape(written, value);
        }
        *value = written;
        return true;
      };
      return writer.Write(text, parse, &R::SetString, &R::AddString) ? "" : "base64 text";
    }
  }
}

class Reader {
 public:
  explicit Reader(bool cite_lines) : cite_lines_(cite_lines) {}

  absl::Status ReadMessage(const JsonValue& json, Message& message, const std::string& path) const {
    const Descriptor* type = message.GetDescriptor();
    if (json.type == Type::kObject) return ReadObject(json, message, path);
    if (json.type == Type::kArray && IsTuple(type)) return ReadTuple(json, message, path);
    if (IsNumber(type) && json.type != Type::kArray) {
      return ReadValue(json, message, type->FindFieldByName("constant"), path);
    }
    return Mismatch(json, path,
                    IsNumber(type)  ? R"(a number, or a draw such as {"uniform": [1, 2]})"
                    : IsTuple(type) ? "an array or an object"
                                    : "an object");
  }

  absl::Status ReadField(const JsonValue& json, Message& message, const FieldDescriptor* field,
                         const std::string& path) const {
    if (json.type == Type::kNull) return absl::OkStatus();
    if (!field->is_repeated()) {
      RETURN_IF_ERROR(ReadValue(json, message, field, path));
    } else if (json.type != Type::kArray) {
      return Mismatch(json, path, "an array");
    } else {
      for (size_t i = 0; i < json.items.size(); ++i) {
        RETURN_IF_ERROR(ReadValue(json.items[i], message, field, absl::StrCat(path, "[", i, "]")));
      }
    }
    // A group's own fields have been checked, each with its line.
    const absl::Status valid =
        IsGroup(field) ? absl::OkStatus() : ValidateField(message, field, path);
    return valid.ok() ? valid : Error(json, std::string(valid.message()));
  }

 private:
  absl::Status ReadObject(const JsonValue& json, Message& message, const std::string& path) const {
    const Descriptor* type = message.GetDescriptor();
    std::set<const FieldDescriptor*> seen;
    for (const JsonValue& item : json.items) {
      const FieldDescriptor* field = FindField(type, item.key);
      if (field == nullptr) return UnknownField(item, type, path);
      const std::string field_path = absl::StrCat(path, path.empty() ? "" : ".", field->name());
      if (!seen.insert(field).second)
        return Error(item, absl::StrCat(field_path, " is given twice"));
      if (const auto* choice = field->real_containing_oneof();
          choice != nullptr && item.type != Type::kNull) {
        const FieldDescriptor* other =
            message.GetReflection()->GetOneofFieldDescriptor(message, choice);
        if (other != nullptr && other != field && seen.contains(other)) {
          return Error(item,
                       absl::StrCat(field_path, " cannot be given together with ", other->name()));
        }
      }
      RETURN_IF_ERROR(ReadField(item, message, field, field_path));
    }
    return absl::OkStatus();
  }

  absl::Status ReadTuple(const JsonValue& json, Message& message, const std::string& path) const {
    const Descriptor* type = message.GetDescriptor();
    const auto count = static_cast<int>(json.items.size());
    std::vector<std::string> names;
    int needed = 0;  // Fields marked optional may be left off the end.
    for (int i = 0; i < type->field_count(); ++i) {
      names.push_back(type->field(i)->name());
      if (!type->field(i)->has_optional_keyword()) needed = i + 1;
    }
    if (count < needed || count > type->field_count()) {
      return Error(json, absl::StrCat(path, " has ", count, " values; it needs [",
                                      absl::StrJoin(names, ", "), "]"));
    }
    for (int i = 0; i < count; ++i) {
      RETURN_IF_ERROR(
          ReadField(json.items[i], message, type->field(i), absl::StrCat(path, ".", names[i])));
    }
    return absl::OkStatus();
  }

  absl::Status ReadValue(const JsonValue& json, Message& message, const FieldDescriptor* field,
                         const std::string& path) const {
    const auto* reflection = message.GetReflection();
    if (field->message_type() != nullptr) {
      return ReadMessage(json,
                         field->is_repeated() ? *reflection->AddMessage(&message, field)
                                              : *reflection->MutableMessage(&message, field),
                         path);
    }
    if (json.type == Type::kArray || json.type == Type::kObject || json.type == Type::kNull) {
      return Mismatch(json, path, "a single value");
    }
    const std::string needs = WriteScalar(json.text, {message, field});
    return needs.empty() ? absl::OkStatus() : Mismatch(json, path, needs);
  }

  absl::Status UnknownField(const JsonValue& item, const Descriptor* type,
                            const std::string& path) const {
    std::vector<std::string> names(type->field_count());
    for (int i = 0; i < type->field_count(); ++i) names[i] = type->field(i)->name();
    return Error(item, absl::StrCat(path, path.empty() ? "" : ": ",
                                    UnknownName("parameter", item.key, names)));
  }

  absl::Status Mismatch(const JsonValue& json, const std::string& path,
                        const std::string& needs) const {
    const std::string found = json.type == Type::kArray    ? "an array"
                              : json.type == Type::kObject ? "an object"
                                                           : Quoted(json.text);
    return Error(json, absl::StrCat(path.empty() ? "the file" : path, " is ", found,
                                    "; it must be ", needs));
  }

  absl::Status Error(const JsonValue& json, const std::string& text) const {
    return absl::InvalidArgumentError(cite_lines_ ? absl::StrCat("line ", json.line, ": ", text)
                                                  : text);
  }

  bool cite_lines_;
};

}  // namespace

absl::Status ParseJson(std::string_view bytes, Message& message) {
  ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes));
  ASSIGN_OR_RETURN(const JsonValue json, ParseJsonTree(text));
  return Reader(/*cite_lines=*/true).ReadMessage(json, message, "");
}

absl::Status SetFieldFromJson(Message& message, const FieldDescriptor* field, std::string_view json,
                              const std::string& path) {
  absl::StatusOr<JsonValue> value = ParseJsonTree(json);
  if (!value.ok()) {
    if (json.starts_with('{') || json.starts_with('[')) {
      return absl::InvalidArgumentError(absl::StrCat(path, ": ", value.status().message()));
    }
    value = JsonValue{.type = Type::kString, .text = std::string(json)};
  }
  message.GetReflection()->ClearField(&message, field);
  return Reader(/*cite_lines=*/false).ReadField(*value, message, field, path);
}

void FillFromJson(std::string_view json, Message& message) {
  const std::unique_ptr<Message> filled(message.New());
  ParseJson(json, *filled).IgnoreError();  // Every test of what it fills would fail.
  filled->MergeFrom(message);
  message.CopyFrom(*filled);
}

}  // namespace sapwood
