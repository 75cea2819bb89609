// Reading whole files, and writing them whole or not at all.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace sapwood::cli {

// Refuses a file larger than `most_bytes` before reading it. "-" is standard input.
absl::StatusOr<std::string> ReadFile(const std::string& path,
                                     size_t most_bytes = size_t{256} << 20);

// Whether a word is a path, and not a name: no species or soil has a dot or a slash in its name.
bool NamesFile(const std::string& word);

// In lower case, with its dot.
std::string ExtensionOf(const std::string& path);

// Whether a file could be written at `path`, for failing before the work is done.
absl::Status CheckWritable(const std::filesystem::path& path);

// Makes SIGINT, SIGTERM and SIGHUP remove unfinished files. Call before any thread starts.
void RemoveDraftsOnSignal();

// Files that are written under hidden names, and take their real ones together at the end. A
// process has one of these at a time.
class DraftFiles {
 public:
  DraftFiles() = default;
  DraftFiles(const DraftFiles&) = delete;
  DraftFiles& operator=(const DraftFiles&) = delete;
  // Removes what was not published.
  ~DraftFiles();

  // Ends the file before, if any.
  absl::Status Open(const std::filesystem::path& path);
  absl::Status Write(std::string_view bytes);
  // Flushes the open file to the disk.
  absl::Status Sync();
  absl::Status Publish();

  const std::vector<std::string>& paths() const { return paths_; }

 private:
  absl::Status Close();

  std::vector<std::string> paths_;
  int file_ = -1;
};

}  // namespace sapwood::cli
