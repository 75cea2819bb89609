// How high a weather table says that its station is.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/formats/delimited_text.h"

namespace sapwood {

// Metres above the sea, from a column, or else from the text above the header: "Elevation: 130 ft",
// POWER's line, or a line of names over a line of values. One that cannot be right gives a warning.
std::optional<double> FindElevation(const TextTable& table, std::vector<std::string>& warnings);

}  // namespace sapwood
