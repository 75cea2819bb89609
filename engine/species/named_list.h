// Lists of messages that are referred to by their `name` field.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "proto/schema/text.h"

namespace sapwood {

// The index of the entry called `name`. `what` says what the list holds, `path` who asks.
template <typename List>
absl::StatusOr<int> FindNamed(const List& list, const std::string& name, std::string_view what,
                              const std::string& path) {
  std::vector<std::string> known;
  for (const auto& entry : list) {
    if (SameName(entry.name(), name)) return static_cast<int>(known.size());
    known.push_back(entry.name());
  }
  return absl::InvalidArgumentError(absl::StrCat(path, ": ", UnknownName(what, name, known)));
}

template <typename List>
absl::Status CheckNamesDiffer(const List& list, const std::string& path) {
  for (int i = 0; i < list.size(); ++i) {
    if (list[i].name().empty())
      return absl::InvalidArgumentError(absl::StrCat(path, "[", i, "] needs a name"));
    for (int j = 0; j < i; ++j) {
      if (!SameName(list[i].name(), list[j].name())) continue;
      return absl::InvalidArgumentError(
          absl::StrCat(path, " has two entries named ", Quoted(list[i].name())));
    }
  }
  return absl::OkStatus();
}

}  // namespace sapwood
