// Where a weather table says that it is from.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/formats/delimited_text.h"

namespace sapwood {

// Degrees north, from a column, or else from the text above the header: "Latitude: 37.98",
// "lat 33°52'S", or a line of names over a line of values. One that cannot be right gives a
// warning.
std::optional<double> FindLatitude(const TextTable& table, std::vector<std::string>& warnings);

}  // namespace sapwood
