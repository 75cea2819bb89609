#include "server/store/blob_ledger.h"

#include <rocksdb/db.h>
#include <rocksdb/write_batch.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "engine/core/executor.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "server/store/digest.h"
#include "server/store/keys.h"

namespace sapwood {
namespace {

using storage::v1::Manifest;
using Digests = std::set<std::string>;
// Each revision of a history, with the one before it; 0 stands before the first.
using Predecessors = std::map<uint64_t, uint64_t>;

Predecessors PredecessorsOf(const SessionRecord& record) {
  Predecessors predecessors;
  uint64_t previous = 0;
  for (const v1::HistoryEntry& entry : record.history()) {
    predecessors[entry.revision()] = std::exchange(previous, entry.revision());
  }
  return predecessors;
}

class Ledger {
 public:
  Ledger(rocksdb::DB& database, const std::string& id, const std::string& family,
         rocksdb::WriteBatch& batch)
      : reader_{database}, id_(id), family_(family), batch_(batch) {}

  void AddManifest(uint64_t revision, const WorldBlobs& blobs) {
    std::vector<const WorldBlobs::value_type*> entries;
    for (const auto& entry : blobs) entries.push_back(&entry);
    std::vector<std::string> digests(entries.size());
    ParallelFor(entries.size(), [&](size_t i) { digests[i] = Sha256(entries[i]->second); });
    Manifest manifest;
    for (size_t i = 0; i < entries.size(); ++i) {
      storage::v1::BlobReference& reference = *manifest.add_blobs();
      reference.set_name(entries[i]->first);
      reference.set_sha256(digests[i]);
      new_contents_[digests[i]] = &entries[i]->second;
    }
    new_revision_ = revision;
    batch_.Put(store_keys::Manifest(id_, revision), manifest.SerializeAsString());
  }

  // Adds `sign` to each blob whose run starts at an entry of `history` that `other` does not have
  // with the same predecessor.
  absl::Status CountRuns(const Predecessors& history, const Predecessors& other, int sign) {
    for (const auto& [revision, previous] : history) {
      const auto same = other.find(revision);
      if (same != other.end() && same->second == previous) continue;
      ASSIGN_OR_RETURN(const Digests held, DigestsOf(revision));
      ASSIGN_OR_RETURN(const Digests held_before, DigestsOf(previous));
      for (const std::string& digest : held) {
        if (!held_before.contains(digest)) changes_[digest] += sign;
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<NewBlobs> WriteCounts() {
    for (const auto& [digest, change] : changes_) {
      if (change != 0) RETURN_IF_ERROR(WriteCount(digest, change));
    }
    return std::move(new_blobs_);
  }

  // For blobs that are stored already, but perhaps not yet counted.
  absl::Status AddToCounts() {
    for (const auto& [digest, change] : changes_) {
      const std::string key = store_keys::References(family_, digest);
      ASSIGN_OR_RETURN(const std::optional<std::string> text, reader_.Get(key));
      int64_t count = 0;
      if (text && !absl::SimpleAtoi(*text, &count)) return DamagedCount();
      batch_.Put(key, absl::StrCat(count + change));
    }
    return absl::OkStatus();
  }

 private:
  absl::Status DamagedCount() const {
    return absl::DataLossError("a reference count of session " + id_ + " is damaged");
  }

  absl::StatusOr<Digests> DigestsOf(uint64_t revision) const {
    Digests digests;
    if (revision == 0) return digests;
    if (revision == new_revision_) {
      for (const auto& entry : new_contents_) digests.insert(digests.end(), entry.first);
      return digests;
    }
    ASSIGN_OR_RETURN(const Manifest manifest, ReadManifest(reader_, id_, revision));
    for (const auto& reference : manifest.blobs()) digests.insert(reference.sha256());
    return digests;
  }

  absl::Status WriteCount(const std::string& digest, int64_t change) {
    const std::string count_key = store_keys::References(family_, digest);
    ASSIGN_OR_RETURN(const std::optional<std::string> text, reader_.Get(count_key));
    int64_t count = 0;
    const auto content = new_contents_.find(digest);
    if (text ? !absl::SimpleAtoi(*text, &count) : change > 0 && content == new_contents_.end()) {
      return DamagedCount();
    }
    if (count + change <= 0) {
      batch_.Delete(count_key);
      batch_.Delete(store_keys::Blob(family_, digest));
      return absl::OkStatus();
    }
    if (!text) new_blobs_[store_keys::Blob(family_, digest)] = content->second;
    batch_.Put(count_key, absl::StrCat(count + change));
    return absl::OkStatus();
  }

  const store_keys::Reader reader_;
  const std::string& id_;
  const std::string& family_;
  rocksdb::WriteBatch& batch_;
  uint64_t new_revision_ = 0;
  NewBlobs new_blobs_;
  std::map<std::string, const std::string*> new_contents_;  // By digest.
  std::map<std::string, int64_t> changes_;                  // By digest.
};

}  // namespace

absl::StatusOr<Manifest> ReadManifest(const store_keys::Reader& reader, const std::string& id,
                                      uint64_t revision) {
  Manifest manifest;
  ASSIGN_OR_RETURN(const bool found,
                   reader.GetMessage(store_keys::Manifest(id, revision), manifest));
  if (!found) {
    return absl::DataLossError(
        absl::StrCat("session ", id, " is damaged: revision ", revision, " is missing"));
  }
  return manifest;
}

absl::StatusOr<std::string> ReadBlob(const store_keys::Reader& reader, const SessionRecord& record,
                                     const storage::v1::BlobReference& reference) {
  absl::StatusOr<std::optional<std::string>> content =
      reader.Get(store_keys::Blob(record.family(), reference.sha256()));
  if (!content.ok() && !absl::IsDataLoss(content.status())) return content.status();
  if (content.ok() && *content && Sha256(**content) == reference.sha256())
    return **std::move(content);
  return absl::DataLossError(absl::StrCat(
      "session ", record.session().id(), " is damaged: its blob ", Quoted(reference.name()),
      content.ok() && !*content ? " is missing" : " fails its checksum"));
}

absl::Status StageCounts(rocksdb::DB& database, const SessionRecord& record,
                         rocksdb::WriteBatch& batch) {
  Ledger ledger(database, record.session().id(), record.family(), batch);
  RETURN_IF_ERROR(ledger.CountRuns(PredecessorsOf(record), {}, +1));
  return ledger.AddToCounts();
}

absl::StatusOr<NewBlobs> StageHistory(rocksdb::DB& database, const std::string& id,
                                      const std::string& family, const Store::Change& change,
                                      rocksdb::WriteBatch& batch) {
  const Predecessors before = PredecessorsOf(change.before);
  const Predecessors after = PredecessorsOf(change.after);
  Ledger ledger(database, id, family, batch);
  if (change.blobs != nullptr) ledger.AddManifest(after.rbegin()->first, *change.blobs);
  for (const auto& entry : before) {
    if (!after.contains(entry.first)) batch.Delete(store_keys::Manifest(id, entry.first));
  }
  RETURN_IF_ERROR(ledger.CountRuns(after, before, +1));
  RETURN_IF_ERROR(ledger.CountRuns(before, after, -1));
  return ledger.WriteCounts();
}

}  // namespace sapwood
