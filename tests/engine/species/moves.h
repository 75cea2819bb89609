// Finds the declared parameters of a message by reflection, and gives each other values.
#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "proto/schema/fields.h"

namespace sapwood::testing {

// Each parameter that `type` can hold, as a path without indices: "organs.blade.width". A Number or
// a Vector is one parameter, and a group counts through those within it.
std::set<std::string> DeclaredParameters(const Descriptor* type, const std::string& prefix);

// One place where a message has a parameter, set or not.
struct Site {
  struct Hop {
    const FieldDescriptor* field;
    int index;  // Into a list, or -1.
  };

  std::string path;
  std::vector<Hop> route;
  const Message* holder;  // Borrowed from the message that was searched.
  const FieldDescriptor* field;
};

// Looks into only those groups that `message` has.
std::vector<Site> FindSites(const Message& message, const std::string& prefix);

// Changes a message like the one that was searched, in one parameter.
using Move = std::function<void(Message&)>;

// The milder ones first. `words` are tried for text that names something.
std::vector<Move> MovesAt(const Site& site, const std::vector<std::string>& words);

}  // namespace sapwood::testing
