// RocksDB, and what keeps it usable: room on the disk, recovery from a failed write, and the return
// of freed space.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"

namespace rocksdb {
class DB;
class WriteBatch;
}  // namespace rocksdb

namespace sapwood {

// Thread-safe.
class Database {
 public:
  struct Health {
    int64_t bytes = 0;  // Tables and blob files, without the write-ahead log.
    int64_t free_bytes = 0;
    bool writable = true;
    bool damaged = false;  // Since it was opened, some read has met damage.
  };

  // `reserve_bytes` of the disk are kept for deleting and for RocksDB's own work.
  static absl::StatusOr<std::unique_ptr<Database>> Open(const std::filesystem::path& path,
                                                        int64_t reserve_bytes);
  ~Database();

  rocksdb::DB& rocks() const { return *rocks_; }

  // Fails if writing so much would eat into the reserve.
  absl::Status CheckRoom(size_t bytes) const;
  // On disk when this returns. It checks for room first.
  absl::Status Write(rocksdb::WriteBatch& batch);
  // Passes the log by, so that it holds up other writes less. It is on disk only after Flush.
  absl::Status WriteUnlogged(rocksdb::WriteBatch& batch);
  absl::Status Flush();
  // As Write, for a batch that deletes keys beginning with `prefix`. It may use the reserve.
  absl::Status WriteDeletion(rocksdb::WriteBatch& batch, const std::string& prefix);

  // Compacts what deletions have freed, if anything. This may take long; one thread calls it.
  absl::Status Reclaim();
  // Makes Reclaim return soon, now and from now on.
  void StopReclaiming() { stopping_ = true; }

  void NoteDamage() const { damaged_ = true; }
  Health health() const;

 private:
  class Listener;

  Database(std::filesystem::path path, int64_t reserve_bytes);

  absl::Status OpenRocks();
  absl::Status WriteSynced(rocksdb::WriteBatch& batch);
  // Takes up writing again after a failure, if that can be done.
  absl::Status Recover();
  absl::Status CollectBlobGarbage();
  int64_t FreeBytes() const;
  int64_t Property(const std::string& name) const;

  const std::filesystem::path path_;
  const int64_t reserve_bytes_;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> failed_ = false;  // RocksDB takes no write until it is resumed.
  mutable std::atomic<bool> damaged_ = false;
  std::atomic<bool> moves_blobs_ = true;

  std::mutex recovery_mutex_;
  std::mutex freed_mutex_;
  // The least and the greatest prefix deleted since the last Reclaim. Guarded by freed_mutex_.
  std::optional<std::pair<std::string, std::string>> freed_;

  std::unique_ptr<rocksdb::DB> rocks_;  // Last, since its threads use the rest.
};

}  // namespace sapwood
