// Checked reading of users' XML. No entity is expanded and no external file is opened.
#pragma once

#include <optional>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace sapwood {

// The first failure is kept, with its line, and later reads give harmless values. So a reader goes
// straight through, and looks at status() before it acts on what it read. Tags match in any case.
class XmlInput {
 public:
  explicit XmlInput(std::string_view bytes);

  pugi::xml_node root() const { return document_.document_element(); }
  bool ok() const { return status_.ok(); }
  const absl::Status& status() const { return status_; }
  void Fail(pugi::xml_node where, const std::string& reason);

  static bool Is(pugi::xml_node element, const char* tag);
  static std::vector<pugi::xml_node> Children(pugi::xml_node parent, const char* tag);
  // An element's text, trimmed, whatever comments divide it.
  static std::string Text(pugi::xml_node element);

  // The only child of this name; null if there is none, which is a failure for Required.
  pugi::xml_node Optional(pugi::xml_node parent, const char* tag);
  pugi::xml_node Required(pugi::xml_node parent, const char* tag);

  // The number in a child, from `low` to `high`. Without a `fallback`, the child must be there.
  double Number(pugi::xml_node parent, const char* tag, double low, double high,
                std::optional<double> fallback = {});
  int Integer(pugi::xml_node parent, const char* tag, int low, int high,
              std::optional<int> fallback = {});
  // Exactly `count` finite numbers in an element, apart by spaces or semicolons.
  std::vector<double> Numbers(pugi::xml_node element, size_t count);
  // A whole number in an attribute that must be there.
  int IntegerAttribute(pugi::xml_node element, const char* name, int low, int high);

 private:
  double Parse(pugi::xml_node where, const std::string& what, const std::string& text, double low,
               double high, bool whole);
  void FailAt(ptrdiff_t offset, const std::string& reason);

  std::string text_;
  pugi::xml_document document_;
  absl::Status status_;
};

}  // namespace sapwood
