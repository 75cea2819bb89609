#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "proto/schema/fields.h"
#include "proto/schema/json.h"

namespace sapwood {
namespace {

constexpr size_t kLineWidth = 72;

std::string JsonString(const std::string& text) {
  std::string out = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') out += '\\';
    if (static_cast<unsigned char>(c) < 0x20) {
      absl::StrAppendFormat(&out, "\\u%04x", c);
    } else {
      out += c;
    }
  }
  return out + "\"";
}

// The shortest text that reads back to the same number.
template <typename Real>
std::string JsonReal(Real value) {
  std::array<char, 64> buffer{};
  const bool plain = std::abs(value) >= 1e-6 && std::abs(value) < 1e15;
  const std::string text(
      buffer.data(), std::to_chars(buffer.begin(), buffer.end(), value,
                                   plain ? std::chars_format::fixed : std::chars_format::general)
                         .ptr);
  return std::isfinite(value) ? text : JsonString(text);
}

class Writer {
 public:
  explicit Writer(bool indent) : indent_(indent) {}

  std::string MessageText(const Message& message, int depth) const {
    const Descriptor* type = message.GetDescriptor();
    std::vector<const FieldDescriptor*> fields;
    message.GetReflection()->ListFields(message, &fields);
    if (IsNumber(type) && fields.size() == 1 && fields[0]->name() == "constant") {
      return FieldText(message, fields[0], depth);
    }
    std::vector<std::string> items;
    if (IsTuple(type) && TupleItems(message, depth, items)) return Wrap('[', items, ']', depth);
    items.clear();
    for (const FieldDescriptor* field : fields) {
      items.push_back(
          absl::StrCat("\"", field->name(), "\": ", FieldText(message, field, depth + 1)));
    }
    return Wrap('{', items, '}', depth);
  }

 private:
  // False if an unset field comes before a set one, which an array cannot say.
  bool TupleItems(const Message& message, int depth, std::vector<std::string>& items) const {
    const Descriptor* type = message.GetDescriptor();
    for (int i = 0; i < type->field_count(); ++i) {
      const FieldDescriptor* field = type->field(i);
      if (field->has_presence() && !message.GetReflection()->HasField(message, field)) {
        if (!field->has_optional_keyword()) return false;
        continue;
      }
      if (static_cast<int>(items.size()) < i) return false;
      items.push_back(FieldText(message, field, depth + 1));
    }
    return true;
  }

  std::string FieldText(const Message& message, const FieldDescriptor* field, int depth) const {
    if (!field->is_repeated()) return ValueText(message, field, -1, depth);
    std::vector<std::string> items(message.GetReflection()->FieldSize(message, field));
    for (size_t i = 0; i < items.size(); ++i)
      items[i] = ValueText(message, field, static_cast<int>(i), depth + 1);
    if (field->message_type() == nullptr) return absl::StrCat("[", absl::StrJoin(items, ", "), "]");
    return Wrap('[', items, ']', depth);
  }

  // `i` is -1 for a field that is not repeated.
  std::string ValueText(const Message& m, const FieldDescriptor* f, int i, int depth) const {
    const auto& r = *m.GetReflection();
    switch (f->cpp_type()) {
      case FieldDescriptor::CPPTYPE_DOUBLE:
        return JsonReal(i < 0 ? r.GetDouble(m, f) : r.GetRepeatedDouble(m, f, i));
      case FieldDescriptor::CPPTYPE_FLOAT:
        return JsonReal(i < 0 ? r.GetFloat(m, f) : r.GetRepeatedFloat(m, f, i));
      case FieldDescriptor::CPPTYPE_INT32:
        return absl::StrCat(i < 0 ? r.GetInt32(m, f) : r.GetRepeatedInt32(m, f, i));
      case FieldDescriptor::CPPTYPE_INT64:
        return absl::StrCat(i < 0 ? r.GetInt64(m, f) : r.GetRepeatedInt64(m, f, i));
      case FieldDescriptor::CPPTYPE_UINT32:
        return absl::StrCat(i < 0 ? r.GetUInt32(m, f) : r.GetRepeatedUInt32(m, f, i));
      case FieldDescriptor::CPPTYPE_UINT64:
        return absl::StrCat(i < 0 ? r.GetUInt64(m, f) : r.GetRepeatedUInt64(m, f, i));
      case FieldDescriptor::CPPTYPE_BOOL:
        return (i < 0 ? r.GetBool(m, f) : r.GetRepeatedBool(m, f, i)) ? "true" : "false";
      case FieldDescriptor::CPPTYPE_ENUM:
        return JsonString(ShortName(i < 0 ? r.GetEnum(m, f) : r.GetRepeatedEnum(m, f, i)));
      case FieldDescriptor::CPPTYPE_STRING: {
        const std::string text = i < 0 ? r.GetString(m, f) : r.GetRepeatedString(m, f, i);
        return JsonString(f->type() == FieldDescriptor::TYPE_BYTES ? absl::Base64Escape(text)
                                                                   : text);
      }
      case FieldDescriptor::CPPTYPE_MESSAGE:
        break;
    }
    return MessageText(i < 0 ? r.GetMessage(m, f) : r.GetRepeatedMessage(m, f, i), depth);
  }

  // On one line if that is short, else an item a line.
  std::string Wrap(char open, const std::vector<std::string>& items, char close, int depth) const {
    const std::string line = absl::StrJoin(items, ", ");
    if (!indent_ || line.size() <= kLineWidth) return open + line + close;
    const std::string margin = "\n" + std::string(2 * depth, ' ');
    return open + margin + "  " + absl::StrJoin(items, "," + margin + "  ") + margin + close;
  }

  bool indent_;
};

}  // namespace

std::string ToJson(const Message& message, bool indent) {
  return Writer(indent).MessageText(message, 0);
}

}  // namespace sapwood
