#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace sapwood {

// Files that arrive in pieces, held in memory until they are taken or forgotten. Thread-safe.
class Uploads {
 public:
  Uploads(std::string server_name, uint64_t budget_bytes)
      : server_name_(std::move(server_name)), budget_bytes_(budget_bytes) {}

  // The id of a new upload of `size` bytes.
  absl::StatusOr<std::string> Begin(uint64_t size);
  // How many bytes are held. A piece that has already arrived changes nothing.
  absl::StatusOr<uint64_t> Append(const std::string& id, uint64_t offset, std::string_view data);
  // The whole file, which ends the upload.
  absl::StatusOr<std::string> Take(const std::string& id);
  void Abandon(const std::string& id);

 private:
  using Clock = std::chrono::steady_clock;

  struct Upload {
    uint64_t size = 0;
    std::string bytes;
    Clock::time_point touched;
  };

  absl::StatusOr<Upload*> Find(const std::string& id);  // Needs mutex_.
  void DropStale();                                     // Needs mutex_.

  const std::string server_name_;
  const uint64_t budget_bytes_;
  std::mutex mutex_;
  std::map<std::string, Upload> uploads_;  // Guarded by mutex_.
};

}  // namespace sapwood
