// Sessions on disk, in RocksDB. docs/storage.md describes the keys.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "engine/world/world.h"
#include "sapwood/storage/v1/session.pb.h"
#include "server/store/keyed_mutex.h"

namespace rocksdb {
class DB;
}

namespace sapwood {

using storage::v1::Receipt;
using storage::v1::SessionRecord;

// A retry is recognised while fewer than this many later changes of its session had a request id.
inline constexpr uint64_t kReceiptsKept = 1000;

// Thread-safe, except that the caller must not overlap writes to one session. Each write is one
// synced batch: it survives a crash whole, or not at all.
class Store {
 public:
  struct Change {
    // As stored; default-constructed for a new session.
    const SessionRecord& before;
    // Its history may drop any entries, and may add one at the end.
    const SessionRecord& after;
    // The state of the added entry, if there is one.
    const WorldBlobs* blobs = nullptr;
    // Kept if `request_id` is not empty; `after.receipt_count` must count it.
    std::string request_id;
    const Receipt* receipt = nullptr;
  };

  struct Page {
    std::vector<v1::Session> sessions;  // Newest first.
    std::string next_token;             // Empty on the last page.
  };

  static absl::StatusOr<std::unique_ptr<Store>> Open(const std::filesystem::path& path);
  ~Store();

  absl::Status Commit(const Change& change);
  // Also frees the blobs that no other session uses.
  absl::Status Delete(const SessionRecord& record);

  // NotFound if there is no such session.
  absl::StatusOr<SessionRecord> ReadRecord(const std::string& id) const;
  // The state of one entry of the record's history. DataLoss if it fails its checksums.
  absl::StatusOr<WorldBlobs> ReadBlobs(const SessionRecord& record, uint64_t revision) const;
  absl::StatusOr<std::optional<Receipt>> FindReceipt(const std::string& id,
                                                     const std::string& request_id) const;
  absl::StatusOr<Page> List(const std::string& token, size_t size) const;

  // Tables and blob files, without the write-ahead log.
  uint64_t DiskBytes() const;

 private:
  explicit Store(std::unique_ptr<rocksdb::DB> database);

  const std::unique_ptr<rocksdb::DB> database_;
  // Held while a family's reference counts are read and written. Other families write at the same
  // time, and RocksDB syncs them together.
  KeyedMutex families_;
};

}  // namespace sapwood
