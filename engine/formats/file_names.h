// Users' text as the name of a file, a material or an object.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sapwood {

struct Model;

// `text` with "_" for whatever could be taken for a folder, an option, a hidden file or a break
// between words. `fallback` if it is empty.
std::string SafeName(std::string_view text, std::string_view fallback);

// A safe name for each material of the model; those in use differ, whatever their letter case.
std::vector<std::string> MaterialNames(const Model& model);

}  // namespace sapwood
