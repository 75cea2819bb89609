#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace sapwood {

// Files that arrive in pieces, held in memory until they are taken or forgotten. Each is known
// only to the caller who began it. Thread-safe.
class Uploads {
 public:
  Uploads(std::string server_name, uint64_t budget_bytes)
      : server_name_(std::move(server_name)), budget_bytes_(budget_bytes) {}

  // The id of a new upload of `size` bytes.
  absl::StatusOr<std::string> Begin(const std::string& caller, uint64_t size);
  // How many bytes are held. A piece that has already arrived changes nothing.
  absl::StatusOr<uint64_t> Append(const std::string& caller, const std::string& id, uint64_t offset,
                                  std::string_view data);
  // The whole file, which ends the upload.
  absl::StatusOr<std::string> Take(const std::string& caller, const std::string& id);
  void Abandon(const std::string& caller, const std::string& id);
  // Frees those that have had no piece for ten minutes.
  void Tidy();

 private:
  using Clock = std::chrono::steady_clock;

  struct Upload {
    std::string caller;
    uint64_t size = 0;
    std::string bytes;
    Clock::time_point touched;
  };

  absl::StatusOr<Upload*> Find(const std::string& caller, const std::string& id);  // Needs mutex_.
  void DropStale();                                                                // Needs mutex_.

  const std::string server_name_;
  const uint64_t budget_bytes_;
  std::mutex mutex_;
  std::map<std::string, Upload> uploads_;  // Guarded by mutex_.
};

}  // namespace sapwood
