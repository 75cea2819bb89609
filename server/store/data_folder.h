// The folder that holds a store: its format marker, its lock and the address of its server.
#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace sapwood {

// The newest layout of keys and records that this program reads and writes.
inline constexpr int kStoreFormat = 1;

// Holds the folder's lock while it lives.
class DataFolder {
 public:
  // Creates the folder if need be, and waits up to `patience` for another server to let go of it.
  // A folder of a newer format is refused before anything in it is written.
  static absl::StatusOr<std::unique_ptr<DataFolder>> Open(const std::filesystem::path& path,
                                                          std::chrono::milliseconds patience);
  ~DataFolder();
  DataFolder(const DataFolder&) = delete;
  DataFolder& operator=(const DataFolder&) = delete;

  std::filesystem::path database_path() const { return path_ / "db"; }

  // Tells commands that find the folder locked where its server listens.
  absl::Status Advertise(const std::string& address);

 private:
  DataFolder(std::filesystem::path path, int lock_file)
      : path_(std::move(path)), lock_file_(lock_file) {}

  absl::Status Lock(std::chrono::milliseconds patience);

  const std::filesystem::path path_;
  const int lock_file_;
};

}  // namespace sapwood
