// The built-in species: the JSON files of this folder, compiled into the program.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {

// In alphabetical order.
std::vector<std::string> BuiltInSpeciesNames();

// The species as its file gives it, before presets; NotFound, with the nearest name, if there is
// none.
absl::StatusOr<v1::Species> BuiltInSpecies(std::string_view name);

}  // namespace sapwood
