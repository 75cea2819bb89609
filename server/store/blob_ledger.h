// Which blobs a change of history stores and frees.
//
// A blob's count is the number of unbroken runs of history entries that hold it, over its family:
// an entry counts a blob only if the entry before it lacks that blob. So a change writes counts
// only for the blobs that changed, however many plants stood still.
#pragma once

#include <map>
#include <string>

#include "absl/status/status.h"
#include "server/store/keys.h"
#include "server/store/store.h"

namespace rocksdb {
class WriteBatch;
}

namespace sapwood {

absl::StatusOr<storage::v1::Manifest> ReadManifest(const store_keys::Reader& reader,
                                                   const std::string& id, uint64_t revision);

// DataLoss if the blob is missing or fails its checksum.
absl::StatusOr<std::string> ReadBlob(const store_keys::Reader& reader, const SessionRecord& record,
                                     const storage::v1::BlobReference& reference);

// Blobs that the store lacks, by key. They point into Store::Change::blobs.
using NewBlobs = std::map<std::string, const std::string*>;

// Adds to `batch` the manifests and counts that take a session from `change.before` to
// `change.after`, and the deletion of what that frees. The caller holds the family's lock until the
// batch is written.
absl::StatusOr<NewBlobs> StageHistory(rocksdb::DB& database, const std::string& id,
                                      const std::string& family, const Store::Change& change,
                                      rocksdb::WriteBatch& batch);

// Adds to `batch` the counts of a session whose manifests and blobs are already stored.
absl::Status StageCounts(rocksdb::DB& database, const SessionRecord& record,
                         rocksdb::WriteBatch& batch);

}  // namespace sapwood
