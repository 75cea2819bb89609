// Sessions on disk, in RocksDB. docs/storage.md describes the keys.
#pragma once

#include <atomic>
#include <cstdint>
#include <ctime>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "engine/world/world.h"
#include "sapwood/storage/v1/session.pb.h"
#include "server/store/database.h"
#include "server/store/keyed_mutex.h"
#include "server/store/keys.h"

namespace sapwood {

using storage::v1::Receipt;
using storage::v1::SessionRecord;

// A retry is recognised while fewer than this many later changes of its session had a request id.
inline constexpr uint64_t kReceiptsKept = 1000;

// The same error for a session that does not exist and for one that the caller may not see.
absl::Status NoSuchSession(const std::string& id);

// NotFound if there is no such session.
absl::StatusOr<SessionRecord> ReadSessionRecord(const store_keys::Reader& reader,
                                                const std::string& id);
absl::Status ForEachSessionId(const store_keys::Reader& reader,
                              const std::function<absl::Status(const std::string&)>& visit);

// Thread-safe, except that the caller must not overlap writes to one session. Each write takes
// effect by one synced batch: it survives a crash whole, or not at all.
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

  static absl::StatusOr<std::unique_ptr<Store>> Open(const std::filesystem::path& path,
                                                     int64_t reserve_bytes = 0);

  absl::Status Commit(const Change& change);
  // Also frees the blobs that no other session uses.
  absl::Status Delete(const SessionRecord& record);
  // For a session whose record or manifests cannot be read. Its blobs stay, since a fork may use
  // them.
  absl::Status DeleteDamaged(const std::string& id);

  // Notes that the session was used. A crash may forget it.
  void MarkUsed(const std::string& id, std::time_t now);
  // When it was last changed or marked as used.
  absl::StatusOr<std::time_t> LastUse(const std::string& id) const;

  // NotFound if there is no such session.
  absl::StatusOr<SessionRecord> ReadRecord(const std::string& id) const;
  // The state of one entry of the record's history. DataLoss if it fails its checksums.
  absl::StatusOr<WorldBlobs> ReadBlobs(const SessionRecord& record, uint64_t revision) const;
  absl::StatusOr<std::optional<Receipt>> FindReceipt(const std::string& id,
                                                     const std::string& request_id) const;
  // The sessions of `owner`, or everyone's.
  absl::StatusOr<Page> List(const std::string& token, size_t size,
                            const std::optional<std::string>& owner = std::nullopt) const;

  int64_t session_count() const { return session_count_; }
  Database& database() const { return *database_; }
  store_keys::Reader reader() const { return {database_->rocks()}; }

 private:
  explicit Store(std::unique_ptr<Database> database) : database_(std::move(database)) {}

  const std::unique_ptr<Database> database_;
  std::atomic<int64_t> session_count_ = 0;
  // Held while a family's reference counts are read and written. Other families write at the same
  // time, and RocksDB syncs them together.
  KeyedMutex families_;
};

}  // namespace sapwood
