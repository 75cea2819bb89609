#pragma once

#include <cstdlib>
#include <string>

namespace sapwood {

// Where the server and the command line keep sessions when no folder is named.
inline std::string DefaultDataFolder() {
  const auto variable = [](const char* name) -> std::string {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
  };
  if (std::string folder = variable("SAPWOOD_DATA"); !folder.empty()) return folder;
  if (std::string share = variable("XDG_DATA_HOME"); !share.empty()) return share + "/sapwood";
  if (std::string home = variable("HOME"); !home.empty()) return home + "/.local/share/sapwood";
  return "sapwood-data";
}

}  // namespace sapwood
