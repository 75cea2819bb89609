#include "proto/schema/scene_file.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "proto/schema/fields.h"
#include "proto/schema/json.h"
#include "proto/schema/json_tree.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

bool IsJson(const std::string& name, const std::string& text) {
  const absl::string_view start = absl::StripLeadingAsciiWhitespace(text);
  if (absl::StartsWith(start, "<")) return false;
  return start.find_first_of("{/") == 0 || absl::EndsWithIgnoreCase(name, ".json");
}

// By a count, so that one misspelt key does not change what the file is taken for.
bool IsSpecies(const JsonValue& root) {
  const auto known_keys = [&root](const Descriptor* type) {
    return std::ranges::count_if(
        root.items, [type](const JsonValue& item) { return FindField(type, item.key) != nullptr; });
  };
  return known_keys(v1::Species::descriptor()) > known_keys(v1::Scene::descriptor());
}

}  // namespace

absl::Status InFile(const std::string& name, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), absl::StrCat(name, ": ", status.message())};
}

absl::StatusOr<v1::Species> ReadSpeciesFile(const std::string& name, std::string_view bytes) {
  v1::Species species;
  RETURN_IF_ERROR(InFile(name, ParseJson(bytes, species)));
  if (species.name().empty()) species.set_name(std::filesystem::path(name).stem().string());
  return species;
}

absl::StatusOr<v1::Scene> ReadSceneFile(const std::string& name, std::string_view bytes) {
  const absl::StatusOr<std::string> text = DecodeText(bytes);
  RETURN_IF_ERROR(InFile(name, text.status()));
  v1::Scene scene;
  if (!IsJson(name, *text)) {
    v1::PlantFile& file = *scene.add_plantings()->mutable_file();
    file.set_name(DecodeText(std::filesystem::path(name).filename().string()).value_or(""));
    file.set_content(std::string(bytes));
    return scene;
  }
  const absl::StatusOr<JsonValue> root = ParseJsonTree(*text);
  RETURN_IF_ERROR(InFile(name, root.status()));
  if (IsSpecies(*root)) {
    ASSIGN_OR_RETURN(*scene.add_species(), ReadSpeciesFile(name, *text));
    scene.add_plantings()->set_species(scene.species(0).name());
  } else {
    RETURN_IF_ERROR(InFile(name, ParseJson(*text, scene)));
  }
  return scene;
}

}  // namespace sapwood
