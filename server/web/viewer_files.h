#pragma once

#include <map>
#include <string>

namespace sapwood {

struct StaticFile {
  std::string media_type;
  std::string bytes;
  std::string etag;
};

// The built viewer, by URL path, from ../share/sapwood/viewer beside the program; empty if it is
// absent. It is read once, so that no request ever names a file to open.
std::map<std::string, StaticFile> LoadViewerFiles();

}  // namespace sapwood
