#include "engine/formats/xml_input.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

constexpr double kLargest = 1e9;

std::string Tag(const char* name) {
  return absl::StrCat("<", std::string(name).substr(0, 80), ">");
}

}  // namespace

XmlInput::XmlInput(std::string_view bytes) {
  absl::StatusOr<std::string> text = DecodeText(bytes);
  if (!text.ok()) {
    status_ = text.status();
    return;
  }
  text_ = *std::move(text);
  const pugi::xml_parse_result result =
      document_.load_buffer(text_.data(), text_.size(), pugi::parse_default, pugi::encoding_utf8);
  if (result) return;
  const bool at_end = text_.find('<', result.offset + 1) == std::string::npos &&
                      result.status != pugi::status_no_document_element;
  FailAt(result.offset, absl::StrCat("malformed XML: ", absl::AsciiStrToLower(result.description()),
                                     at_end ? "; the file may be cut short" : ""));
  document_.reset();
}

void XmlInput::FailAt(ptrdiff_t offset, const std::string& reason) {
  if (!ok()) return;
  const auto end = text_.begin() + std::clamp<ptrdiff_t>(offset, 0, std::ssize(text_));
  status_ = absl::InvalidArgumentError(
      absl::StrCat("line ", 1 + std::count(text_.begin(), end, '\n'), ": ", reason));
}

void XmlInput::Fail(pugi::xml_node where, const std::string& reason) {
  FailAt(where.offset_debug(), reason);
}

bool XmlInput::Is(pugi::xml_node element, const char* tag) {
  return absl::EqualsIgnoreCase(element.name(), tag);
}

std::vector<pugi::xml_node> XmlInput::Children(pugi::xml_node parent, const char* tag) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : parent.children()) {
    if (Is(child, tag)) found.push_back(child);
  }
  return found;
}

std::string XmlInput::Text(pugi::xml_node element) {
  std::string text;
  for (const pugi::xml_node child : element.children()) text += child.value();
  absl::StripAsciiWhitespace(&text);
  return text;
}

pugi::xml_node XmlInput::Optional(pugi::xml_node parent, const char* tag) {
  const std::vector<pugi::xml_node> found = Children(parent, tag);
  if (found.size() > 1)
    Fail(found[1], absl::StrCat(Tag(parent.name()), " has more than one ", Tag(tag)));
  return found.empty() ? pugi::xml_node() : found[0];
}

pugi::xml_node XmlInput::Required(pugi::xml_node parent, const char* tag) {
  const pugi::xml_node child = Optional(parent, tag);
  if (!child) Fail(parent, absl::StrCat(Tag(parent.name()), " lacks ", Tag(tag)));
  return child;
}

double XmlInput::Parse(pugi::xml_node where, const std::string& what, const std::string& text,
                       double low, double high, bool whole) {
  double value = 0;
  if (!absl::SimpleAtod(text, &value) || !std::isfinite(value) ||
      (whole && value != std::floor(value))) {
    Fail(where,
         absl::StrCat(what, " is ", Quoted(text), "; it must be a ", whole ? "whole " : "",
                      "number", absl::StrContains(text, ',') ? ", with a point for decimals" : ""));
  } else if (value < low || value > high) {
    Fail(where, absl::StrCat(what, " is ", value, "; it must be from ", low, " to ", high));
  }
  return ok() ? value : std::clamp(0.0, low, std::max(low, high));
}

double XmlInput::Number(pugi::xml_node parent, const char* tag, double low, double high,
                        std::optional<double> fallback) {
  const pugi::xml_node child = fallback ? Optional(parent, tag) : Required(parent, tag);
  return !child && fallback ? *fallback
                            : Parse(child, Tag(tag), Text(child), low, high, /*whole=*/false);
}

int XmlInput::Integer(pugi::xml_node parent, const char* tag, int low, int high,
                      std::optional<int> fallback) {
  const pugi::xml_node child = fallback ? Optional(parent, tag) : Required(parent, tag);
  return !child && fallback
             ? *fallback
             : static_cast<int>(Parse(child, Tag(tag), Text(child), low, high, /*whole=*/true));
}

std::vector<double> XmlInput::Numbers(pugi::xml_node element, size_t count) {
  const std::vector<std::string> words =
      absl::StrSplit(Text(element), absl::ByAnyChar(" \t\n;"), absl::SkipEmpty());
  std::vector<double> values(count);
  if (words.size() != count)
    Fail(element,
         absl::StrCat(Tag(element.name()), " has ", words.size(), " values; it needs ", count));
  for (size_t i = 0; ok() && i < count; ++i) {
    values[i] = Parse(element, absl::StrCat("a value of ", Tag(element.name())), words[i],
                      -kLargest, kLargest, /*whole=*/false);
  }
  return values;
}

int XmlInput::IntegerAttribute(pugi::xml_node element, const char* name, int low, int high) {
  const std::string what = absl::StrCat("the ", name, " of ", Tag(element.name()));
  for (const pugi::xml_attribute attribute : element.attributes()) {
    if (absl::EqualsIgnoreCase(attribute.name(), name))
      return static_cast<int>(Parse(element, what, attribute.value(), low, high, /*whole=*/true));
  }
  Fail(element, absl::StrCat(what, " is missing"));
  return low;
}

}  // namespace sapwood
