#include "proto/schema/validate.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "proto/schema/fields.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

absl::Status CheckRange(double value, const v1::Parameter& limits, const std::string& path) {
  const bool low = limits.has_min() && value < limits.min();
  const bool high = limits.has_max() && value > limits.max();
  if (std::isfinite(value) && !low && !high) return absl::OkStatus();
  std::string allowed = "a finite number";
  if (limits.has_min() && limits.has_max()) {
    allowed = absl::StrFormat("from %.10g to %.10g", limits.min(), limits.max());
  } else if (limits.has_min() || limits.has_max()) {
    allowed = absl::StrFormat("%.10g or %s", limits.has_min() ? limits.min() : limits.max(),
                              limits.has_min() ? "more" : "less");
  }
  return absl::InvalidArgumentError(absl::StrFormat("%s is %.10g; it must be %s%s%s", path, value,
                                                    allowed, limits.unit().empty() ? "" : " ",
                                                    limits.unit()));
}

// The centre of a draw must be in range. Its tails are clamped when it is drawn.
absl::Status CheckNumber(const v1::Number& number, const v1::Parameter& limits,
                         const std::string& path) {
  for (int i = 1; i < number.by_node_size(); ++i) {
    if (number.by_node(i).node() <= number.by_node(i - 1).node()) {
      return absl::InvalidArgumentError(
          absl::StrCat(path, ".by_node must list nodes in rising order"));
    }
  }
  switch (number.kind_case()) {
    case v1::Number::kConstant:
      return CheckRange(number.constant(), limits, path);
    case v1::Number::kUniform:
      if (number.uniform().min() > number.uniform().max()) {
        return absl::InvalidArgumentError(
            absl::StrCat(path, ".uniform runs from ", number.uniform().min(), " down to ",
                         number.uniform().max(), "; give the lesser value first"));
      }
      RETURN_IF_ERROR(CheckRange(number.uniform().min(), limits, path + ".uniform.min"));
      return CheckRange(number.uniform().max(), limits, path + ".uniform.max");
    case v1::Number::kNormal:
      return CheckRange(number.normal().mean(), limits, path + ".normal.mean");
    case v1::Number::kWeibull:
      return CheckRange(number.weibull().scale(), limits, path + ".weibull.scale");
    case v1::Number::KIND_NOT_SET:
      break;
  }
  return absl::InvalidArgumentError(
      absl::StrCat(path, " needs one of constant, uniform, normal and weibull"));
}

absl::Status CheckText(const std::string& text, const v1::Parameter& limits, bool limit_size,
                       const std::string& path) {
  if (limit_size && limits.max_size() > 0 && text.size() > limits.max_size()) {
    return absl::InvalidArgumentError(absl::StrCat(
        path, " has ", text.size(), " bytes; the most allowed is ", limits.max_size()));
  }
  if (limits.color() && (text.size() != 7 || text[0] != '#' ||
                         !std::all_of(text.begin() + 1, text.end(), absl::ascii_isxdigit))) {
    return absl::InvalidArgumentError(
        absl::StrCat(path, " is ", Quoted(text), "; it must be a colour such as \"#4a7c2f\""));
  }
  return absl::OkStatus();
}

// `i` is -1 for a field that is not repeated.
std::optional<double> NumericValue(const Message& m, const FieldDescriptor* f, int i) {
  const auto& r = *m.GetReflection();
  switch (f->cpp_type()) {
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return i < 0 ? r.GetDouble(m, f) : r.GetRepeatedDouble(m, f, i);
    case FieldDescriptor::CPPTYPE_FLOAT:
      return i < 0 ? r.GetFloat(m, f) : r.GetRepeatedFloat(m, f, i);
    case FieldDescriptor::CPPTYPE_INT32:
      return i < 0 ? r.GetInt32(m, f) : r.GetRepeatedInt32(m, f, i);
    case FieldDescriptor::CPPTYPE_INT64:
      return i < 0 ? r.GetInt64(m, f) : r.GetRepeatedInt64(m, f, i);
    case FieldDescriptor::CPPTYPE_UINT32:
      return i < 0 ? r.GetUInt32(m, f) : r.GetRepeatedUInt32(m, f, i);
    case FieldDescriptor::CPPTYPE_UINT64:
      return i < 0 ? r.GetUInt64(m, f) : r.GetRepeatedUInt64(m, f, i);
    default:
      return std::nullopt;
  }
}

absl::Status CheckMessage(const Message& message, const std::string& path) {
  const Descriptor* type = message.GetDescriptor();
  for (int i = 0; i < type->field_count(); ++i) {
    RETURN_IF_ERROR(
        ValidateField(message, type->field(i),
                      absl::StrCat(path, path.empty() ? "" : ".", type->field(i)->name())));
  }
  return absl::OkStatus();
}

absl::Status CheckValue(const Message& message, const FieldDescriptor* field, int i,
                        const std::string& path) {
  const auto& reflection = *message.GetReflection();
  const v1::Parameter& limits = ParameterOf(field);
  if (const std::optional<double> value = NumericValue(message, field, i))
    return CheckRange(*value, limits, path);
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_STRING) {
    std::string scratch;
    const std::string& text =
        i < 0 ? reflection.GetStringReference(message, field, &scratch)
              : reflection.GetRepeatedStringReference(message, field, i, &scratch);
    if (text.empty() && i < 0 && !field->has_presence()) return absl::OkStatus();
    return CheckText(text, limits, /*limit_size=*/i < 0, path);
  }
  if (field->enum_type() != nullptr) {
    const int number = i < 0 ? reflection.GetEnumValue(message, field)
                             : reflection.GetRepeatedEnumValue(message, field, i);
    if (field->enum_type()->FindValueByNumber(number) != nullptr) return absl::OkStatus();
    return absl::InvalidArgumentError(
        absl::StrCat(path, " is ", number, ", which is no ", field->enum_type()->name()));
  }
  if (field->message_type() == nullptr) return absl::OkStatus();
  const Message& inner = i < 0 ? reflection.GetMessage(message, field)
                               : reflection.GetRepeatedMessage(message, field, i);
  if (IsNumber(field->message_type())) {
    RETURN_IF_ERROR(CheckNumber(static_cast<const v1::Number&>(inner), limits, path));
  }
  const std::string name = i < 0 ? "" : NameOf(inner);
  return CheckMessage(inner, i < 0          ? path
                             : name.empty() ? absl::StrCat(path, "[", i, "]")
                                            : absl::StrCat(path, "[", Quoted(name), "]"));
}

}  // namespace

absl::Status ValidateField(const Message& message, const FieldDescriptor* field,
                           const std::string& path) {
  const auto& reflection = *message.GetReflection();
  if (!field->is_repeated()) {
    if (field->has_presence() && !reflection.HasField(message, field)) return absl::OkStatus();
    return CheckValue(message, field, -1, path);
  }
  const auto size = static_cast<uint32_t>(reflection.FieldSize(message, field));
  const uint32_t most = ParameterOf(field).max_size();
  if (most > 0 && size > most) {
    return absl::InvalidArgumentError(
        absl::StrCat(path, " has ", size, " entries; the most allowed is ", most));
  }
  // A mesh has millions of indices, and any whole number is finite.
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_UINT32 && !ParameterOf(field).has_min() &&
      !ParameterOf(field).has_max())
    return absl::OkStatus();
  for (uint32_t i = 0; i < size; ++i)
    RETURN_IF_ERROR(CheckValue(message, field, static_cast<int>(i), path));
  return absl::OkStatus();
}

void FillPresets(Message& message) {
  const Descriptor* type = message.GetDescriptor();
  const auto& reflection = *message.GetReflection();
  for (int i = 0; i < type->field_count(); ++i) {
    const FieldDescriptor* field = type->field(i);
    const auto is_set = [&] {
      return field->is_repeated() ? reflection.FieldSize(message, field) > 0
                                  : reflection.HasField(message, field);
    };
    const std::string& preset = ParameterOf(field).preset();
    // A test reads every preset, so none can fail here.
    if (!preset.empty() && !is_set())
      SetFieldFromJson(message, field, preset, field->name()).IgnoreError();
    if (field->message_type() == nullptr || IsNumber(field->message_type()) || !is_set()) continue;
    if (!field->is_repeated()) {
      FillPresets(*reflection.MutableMessage(&message, field));
      continue;
    }
    for (int j = 0; j < reflection.FieldSize(message, field); ++j)
      FillPresets(*reflection.MutableRepeatedMessage(&message, field, j));
  }
}

absl::Status Validate(const Message& message) { return CheckMessage(message, ""); }

absl::Status Complete(Message& message) {
  RETURN_IF_ERROR(Validate(message));
  FillPresets(message);
  return absl::OkStatus();
}

}  // namespace sapwood
