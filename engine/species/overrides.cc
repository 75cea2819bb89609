#include "engine/species/overrides.h"

#include <span>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "proto/schema/fields.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {
namespace {

using Words = std::span<const std::string>;

struct Hop {
  const FieldDescriptor* field;
  int index = -1;  // Of an entry, if the field is a list.
};
using Route = std::vector<Hop>;

bool MayBeLeftOut(const Message& message, const FieldDescriptor* field) {
  if (field->is_repeated()) return field->name() == "shoot_types";
  return (field->name().ends_with("_model") || field->name() == "phenology" ||
          field->name() == "phytomer") &&
         message.GetReflection()->HasField(message, field);
}

bool NamesEntry(const std::string& word, const Message& entry, int index) {
  return word == "*" || word == absl::StrCat(index) || SameName(word, NameOf(entry));
}

class RouteFinder {
 public:
  void Search(const Message& message, Words words) {
    const Descriptor* type = message.GetDescriptor();
    if (const FieldDescriptor* field = FindField(type, words.front())) {
      if (words.size() > 1)
        return Enter(message, field, words.subspan(1),
                     /*entry_optional=*/MayBeLeftOut(message, field));
      routes_.push_back(route_);
      routes_.back().push_back({field});
      return;
    }
    for (int i = 0; i < type->field_count(); ++i) {
      if (MayBeLeftOut(message, type->field(i)))
        Enter(message, type->field(i), words, /*entry_optional=*/true);
    }
  }

  const std::vector<Route>& routes() const { return routes_; }

 private:
  void Enter(const Message& message, const FieldDescriptor* field, Words words,
             bool entry_optional) {
    if (field->message_type() == nullptr) return;
    const auto& reflection = *message.GetReflection();
    if (!field->is_repeated()) return Follow({field}, reflection.GetMessage(message, field), words);
    const size_t before = routes_.size();
    const int size = reflection.FieldSize(message, field);
    for (int i = 0; i < size && words.size() > 1; ++i) {
      const Message& entry = reflection.GetRepeatedMessage(message, field, i);
      if (NamesEntry(words.front(), entry, i)) Follow({field, i}, entry, words.subspan(1));
    }
    if (!entry_optional || routes_.size() > before) return;
    for (int i = 0; i < size; ++i)
      Follow({field, i}, reflection.GetRepeatedMessage(message, field, i), words);
  }

  void Follow(Hop hop, const Message& inner, Words words) {
    route_.push_back(hop);
    Search(inner, words);
    route_.pop_back();
  }

  Route route_;
  std::vector<Route> routes_;
};

// Collects each way to write the path of each parameter.
void ListPaths(const Message& message, const std::string& prefix, std::vector<std::string>& paths) {
  const Descriptor* type = message.GetDescriptor();
  const auto& reflection = *message.GetReflection();
  for (int i = 0; i < type->field_count(); ++i) {
    const FieldDescriptor* field = type->field(i);
    const std::string path = prefix + field->name();
    paths.push_back(path);
    if (!IsGroup(field)) continue;
    std::vector<std::string> prefixes = {path + "."};
    if (MayBeLeftOut(message, field)) prefixes.push_back(prefix);
    if (!field->is_repeated()) {
      if (!reflection.HasField(message, field)) continue;
      for (const std::string& start : prefixes)
        ListPaths(reflection.GetMessage(message, field), start, paths);
      continue;
    }
    for (int j = 0; j < std::min(reflection.FieldSize(message, field), 16); ++j) {
      const Message& entry = reflection.GetRepeatedMessage(message, field, j);
      const std::string name = NameOf(entry).empty() ? absl::StrCat(j) : NameOf(entry);
      for (const std::string& start : prefixes) ListPaths(entry, start + name + ".", paths);
      if (j == 0 && MayBeLeftOut(message, field)) ListPaths(entry, prefix, paths);
    }
  }
}

std::vector<std::string> SplitPath(const std::string& path) {
  std::vector<std::string> words =
      absl::StrSplit(path, absl::ByAnyChar(".[]\""), absl::SkipWhitespace());
  for (std::string& word : words) {
    if (SameName(word, "phytomer_parameters")) word = "phytomer";  // As Helios programs spell it.
  }
  return words;
}

}  // namespace

absl::Status ApplyOverride(const v1::Override& change, v1::Species& species) {
  const std::vector<std::string> words = SplitPath(change.path());
  RouteFinder finder;
  if (!words.empty()) finder.Search(species, words);
  if (finder.routes().empty()) {
    std::vector<std::string> paths;
    ListPaths(species, "", paths);
    return absl::InvalidArgumentError(UnknownName("parameter", change.path(), paths));
  }
  for (const Route& route : finder.routes()) {
    Message* message = &species;
    for (const Hop& hop : std::span(route).first(route.size() - 1)) {
      const auto& reflection = *message->GetReflection();
      message = hop.index < 0 ? reflection.MutableMessage(message, hop.field)
                              : reflection.MutableRepeatedMessage(message, hop.field, hop.index);
    }
    RETURN_IF_ERROR(SetFieldFromJson(*message, route.back().field, change.value(), change.path()));
    // The old type's values would otherwise hide the new one's.
    if (route.back().field->enum_type() == v1::RootType_descriptor())
      species.mutable_roots()->clear_habit();
  }
  return absl::OkStatus();
}

}  // namespace sapwood
