#pragma once

#include <span>
#include <string_view>

namespace sapwood {

// A file compiled into the program by sapwood_embed (cmake/Targets.cmake).
struct EmbeddedFile {
  std::string_view name;
  std::string_view bytes;
};

}  // namespace sapwood
