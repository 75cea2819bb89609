#include "engine/formats/file_names.h"

#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "engine/geometry/model.h"

namespace sapwood {

std::string SafeName(std::string_view text, std::string_view fallback) {
  std::string name(text.empty() ? fallback : text);
  for (size_t i = 0; i < name.size(); ++i) {
    const auto c = static_cast<unsigned char>(name[i]);
    const bool inner = i > 0 && (c == '-' || (c == '.' && name[i - 1] != '.'));
    if (!absl::ascii_isalnum(c) && c < 0x80 && !inner) name[i] = '_';
  }
  return name;
}

std::vector<std::string> MaterialNames(const Model& model) {
  // Short enough to fit in a file's name after the longest base name.
  constexpr size_t kLongest = 32;
  std::vector<std::string> names(model.materials.size());
  std::set<std::string> taken;
  for (const uint32_t material : model.UsedMaterials()) {
    std::string name = SafeName(model.materials[material].name, "material").substr(0, kLongest);
    for (char& c : name) c = absl::ascii_isalnum(c) ? absl::ascii_tolower(c) : '_';
    names[material] = name;
    for (int copy = 2; !taken.insert(names[material]).second; ++copy) {
      names[material] = absl::StrCat(name, "_", copy);
    }
  }
  return names;
}

}  // namespace sapwood
