#include "proto/schema/json_tree.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

using Json = nlohmann::json;
using Type = JsonValue::Type;

constexpr size_t kMaxDepth = 32;

struct LineCount {
  int reached = 1;
  int of_last_token = 1;  // The parser reads one character past a number, which may end the line.
};

// Feeds the parser and counts the lines that it has read.
struct CountingIterator {
  using difference_type = std::ptrdiff_t;
  using value_type = char;
  using pointer = const char*;
  using reference = const char&;
  using iterator_category = std::input_iterator_tag;

  const char* at;
  LineCount* lines;

  reference operator*() const { return *at; }
  bool operator==(const CountingIterator& other) const { return at == other.at; }
  CountingIterator& operator++() {
    if (*at == '\n') ++lines->reached;
    if (!absl::ascii_isspace(*at)) lines->of_last_token = lines->reached;
    ++at;
    return *this;
  }
};

class TreeBuilder : public nlohmann::json_sax<Json> {
 public:
  explicit TreeBuilder(const LineCount& lines) : lines_(lines) {}

  bool null() override { return Add(Type::kNull, "null"); }
  bool boolean(bool value) override { return Add(Type::kBool, value ? "true" : "false"); }
  bool number_integer(int64_t value) override { return Add(Type::kNumber, absl::StrCat(value)); }
  bool number_unsigned(uint64_t value) override { return Add(Type::kNumber, absl::StrCat(value)); }
  bool number_float(double, const std::string& text) override { return Add(Type::kNumber, text); }
  bool string(std::string& text) override { return Add(Type::kString, std::move(text)); }
  bool binary(Json::binary_t&) override { return false; }
  bool start_object(size_t) override { return Open(Type::kObject); }
  bool start_array(size_t) override { return Open(Type::kArray); }
  bool end_object() override { return Close(); }
  bool end_array() override { return Close(); }
  bool key(std::string& text) override {
    key_ = std::move(text);
    return true;
  }

  bool parse_error(size_t, const std::string& token, const Json::exception& error) override {
    // The library writes "[id] place: syntax error while parsing X - REASON; last read: ...".
    std::string reason = error.what();
    const size_t dash = reason.find(" - ");
    reason.erase(0, dash != std::string::npos ? dash + 3 : reason.find("] ") + 2);
    const size_t last_read = reason.find("; last read");
    if (last_read != std::string::npos) {
      const size_t tail = std::min<size_t>(token.size(), 24);
      std::string shown = token.substr(token.size() - tail);
      std::erase_if(shown, [](char c) { return !absl::ascii_isascii(c); });
      reason = absl::StrCat(reason.substr(0, last_read), " at ", Quoted(shown));
    }
    return Fail(reason.substr(0, 200));
  }

  JsonValue& root() { return holder_.items.front(); }
  const absl::Status& status() const { return status_; }

 private:
  bool Add(Type type, std::string text) {
    open_.back()->items.push_back(
        {type, lines_.of_last_token, std::move(key_), std::move(text), {}});
    key_.clear();
    return true;
  }

  bool Open(Type type) {
    if (open_.size() > kMaxDepth)
      return Fail(absl::StrCat("nested more than ", kMaxDepth, " deep"));
    Add(type, "");
    open_.push_back(&open_.back()->items.back());
    return true;
  }

  bool Close() {
    open_.pop_back();
    return true;
  }

  bool Fail(const std::string& reason) {
    status_ = absl::InvalidArgumentError(
        absl::StrCat("line ", lines_.of_last_token, ": malformed JSON: ", reason));
    return false;
  }

  const LineCount& lines_;
  JsonValue holder_;
  std::vector<JsonValue*> open_{&holder_};
  std::string key_;
  absl::Status status_;
};

}  // namespace

absl::StatusOr<JsonValue> ParseJsonTree(std::string_view text) {
  LineCount lines;
  TreeBuilder builder(lines);
  if (!Json::sax_parse(CountingIterator{text.begin(), &lines}, CountingIterator{text.end(), &lines},
                       &builder, Json::input_format_t::json, /*strict=*/true,
                       /*ignore_comments=*/true)) {
    return builder.status();
  }
  return std::move(builder.root());
}

}  // namespace sapwood
