#include "server/web/viewer_files.h"

#include <filesystem>
#include <fstream>
#include <sstream>

#include "absl/strings/escaping.h"
#include "server/store/digest.h"

namespace sapwood {

std::map<std::string, StaticFile> LoadViewerFiles() {
  namespace fs = std::filesystem;
  static const std::map<std::string, std::string> media_types = {
      {".html", "text/html; charset=utf-8"},
      {".js", "text/javascript; charset=utf-8"},
      {".css", "text/css; charset=utf-8"},
      {".txt", "text/plain; charset=utf-8"},
      {".svg", "image/svg+xml"}};
  std::error_code error;
  const fs::path prefix = fs::read_symlink("/proc/self/exe", error).parent_path().parent_path();
  std::map<std::string, StaticFile> files;
  for (const auto& entry : fs::directory_iterator(prefix / "share/sapwood/viewer", error)) {
    const auto type = media_types.find(entry.path().extension());
    if (type == media_types.end()) continue;
    std::ostringstream content;
    content << std::ifstream(entry.path(), std::ios::binary).rdbuf();
    const std::string etag = absl::BytesToHexString(Sha256(content.view()).substr(0, 12));
    const std::string name = entry.path().filename();
    files[name == "index.html" ? "/" : "/" + name] = {type->second, content.str(),
                                                      '"' + etag + '"'};
  }
  return files;
}

}  // namespace sapwood
