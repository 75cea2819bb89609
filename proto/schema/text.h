// Users' text: decoding it, and answering a misspelt name.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace sapwood {

// A text file as UTF-8 with "\n" line ends. Reads UTF-8, UTF-16 and UTF-32 with or without a
// byte-order mark, and takes what is not valid UTF-8 as Windows-1252.
absl::StatusOr<std::string> DecodeText(std::string_view bytes);

// `text` in quotes for a message: shortened, with control characters replaced.
std::string Quoted(std::string_view text);

// Whether two names are equal apart from letter case, underscores, hyphens and spaces.
bool SameName(std::string_view a, std::string_view b);

// For example: unknown species "tomatoe"; the nearest is "tomato".
std::string UnknownName(std::string_view what, std::string_view name,
                        const std::vector<std::string>& known);

}  // namespace sapwood
