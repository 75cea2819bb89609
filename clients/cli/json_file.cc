#include "clients/cli/json_file.h"

#include <google/protobuf/descriptor.h>

#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "engine/schema/json.h"
#include "engine/schema/text.h"

namespace sapwood::cli {
namespace {

absl::Status InFile(const std::string& name, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), absl::StrCat(name, ": ", status.message())};
}

// Sees the outline of a document, and keeps none of its values.
class Outline final : public nlohmann::json::json_sax_t {
 public:
  explicit Outline(JsonFile& file) : file_(file) {}

  bool key(std::string& name) override {
    if (depth_ == 1) file_.keys.push_back(name);
    return true;
  }
  bool start_array(size_t) override {
    if (depth_++ == 0) file_.is_array = true;
    return true;
  }
  bool start_object(size_t) override { return ++depth_ > 0; }
  bool end_object() override { return --depth_ > 0; }
  bool end_array() override { return --depth_ > 0; }
  bool null() override { return true; }
  bool boolean(bool) override { return true; }
  bool number_integer(int64_t) override { return true; }
  bool number_unsigned(uint64_t) override { return true; }
  bool number_float(double, const std::string&) override { return true; }
  bool string(std::string&) override { return true; }
  bool binary(binary_t&) override { return true; }
  bool parse_error(size_t, const std::string&, const nlohmann::json::exception&) override {
    return false;
  }

 private:
  JsonFile& file_;
  int64_t depth_ = 0;
};

}  // namespace

absl::StatusOr<JsonFile> JsonFile::Decode(const std::string& name, const std::string& bytes) {
  absl::StatusOr<std::string> text = DecodeText(bytes);
  if (!text.ok()) return InFile(name, text.status());
  JsonFile file{name, *std::move(text)};
  Outline outline(file);
  nlohmann::json::sax_parse(file.text, &outline, nlohmann::json::input_format_t::json,
                            /*strict=*/false, /*ignore_comments=*/true);
  return file;
}

int JsonFile::CountFieldsOf(const google::protobuf::Descriptor& type) const {
  int count = 0;
  for (const std::string& key : keys) {
    for (int i = 0; i < type.field_count(); ++i) count += SameName(key, type.field(i)->name());
  }
  return count;
}

absl::Status JsonFile::ParseInto(google::protobuf::Message& message) const {
  return InFile(name, ParseJson(text, message));
}

}  // namespace sapwood::cli
