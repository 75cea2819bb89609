#include "server/store/store.h"

#include <rocksdb/db.h>
#include <rocksdb/write_batch.h>

#include <utility>

#include "absl/strings/numbers.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "server/store/blob_ledger.h"

namespace sapwood {
namespace {

using store_keys::Reader;

absl::Status DropReceipt(const Reader& reader, const std::string& id, uint64_t serial,
                         rocksdb::WriteBatch& batch) {
  const std::string key = store_keys::ReceiptSerial(id, serial);
  ASSIGN_OR_RETURN(const std::optional<std::string> request_id, reader.Get(key));
  if (request_id) batch.Delete(store_keys::ReceiptOf(id, *request_id));
  batch.Delete(key);
  return absl::OkStatus();
}

// Deletes the blobs, of those whose keys begin with `prefix`, that were written ahead of a change
// which then failed.
absl::Status DropPending(Database& database, const std::string& prefix) {
  const Reader reader{database.rocks()};
  rocksdb::WriteBatch batch;
  const auto drop = [&](const std::string& marker, std::string_view) {
    const std::string blob = marker.substr(store_keys::Pending("").size());
    ASSIGN_OR_RETURN(const auto count, reader.Get(store_keys::ReferencesOf(blob)));
    if (!count) batch.Delete(blob);
    batch.Delete(marker);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(reader.Scan(store_keys::Pending(prefix), drop));
  return batch.Count() == 0 ? absl::OkStatus() : database.WriteDeletion(batch, prefix);
}

// All sessions share one log, so a forest in one batch would make every other change wait for it.
// Its blobs go ahead in pieces instead. Nothing refers to them until `batch` is written.
absl::Status WriteWithBlobs(Database& database, const NewBlobs& blobs, rocksdb::WriteBatch& batch) {
  constexpr size_t kPieceBytes = 1 << 20;
  constexpr size_t kMostLoggedBytes = 16 << 20;  // More is worth a flush, to be written only once.
  size_t left = 0;
  for (const auto& blob : blobs) left += blob.second->size();
  if (left > kPieceBytes) RETURN_IF_ERROR(database.CheckRoom(left));
  const bool logged = left <= kMostLoggedBytes;
  auto blob = blobs.begin();
  while (left > kPieceBytes) {
    rocksdb::WriteBatch piece;
    for (; blob != blobs.end() && piece.GetDataSize() < kPieceBytes; ++blob) {
      piece.Put(blob->first, *blob->second);
      piece.Put(store_keys::Pending(blob->first), "");
      batch.Delete(store_keys::Pending(blob->first));
      left -= blob->second->size();
    }
    RETURN_IF_ERROR(logged ? database.Write(piece) : database.WriteUnlogged(piece));
  }
  if (!logged) RETURN_IF_ERROR(database.Flush());
  for (; blob != blobs.end(); ++blob) batch.Put(blob->first, *blob->second);
  return database.Write(batch);
}

}  // namespace

absl::Status NoSuchSession(const std::string& id) {
  return absl::NotFoundError("there is no session " + Quoted(id));
}

absl::StatusOr<SessionRecord> ReadSessionRecord(const Reader& reader, const std::string& id) {
  SessionRecord record;
  ASSIGN_OR_RETURN(const bool found, reader.GetMessage(store_keys::Record(id), record));
  if (!found) return NoSuchSession(id);
  if (record.history().empty()) {
    return absl::DataLossError("session " + id + " is damaged: it has no revision");
  }
  return record;
}

absl::Status ForEachSessionId(const Reader& reader,
                              const std::function<absl::Status(const std::string&)>& visit) {
  return reader.Scan(
      store_keys::ListPrefix(std::nullopt),
      [&](const std::string&, std::string_view id) { return visit(std::string(id)); });
}

absl::StatusOr<std::unique_ptr<Store>> Store::Open(const std::filesystem::path& path,
                                                   int64_t reserve_bytes) {
  ASSIGN_OR_RETURN(auto database, Database::Open(path, reserve_bytes));
  std::unique_ptr<Store> store(new Store(std::move(database)));
  const absl::Status counted = ForEachSessionId(store->reader(), [&](const std::string&) {
    ++store->session_count_;
    return absl::OkStatus();
  });
  if (!counted.ok()) store->database_->NoteDamage();  // Sessions still open by their ids.
  DropPending(*store->database_, store_keys::kBlobPrefix).IgnoreError();  // It only wastes space.
  return store;
}

absl::Status Store::Commit(const Change& change) {
  const std::string& id = change.after.session().id();
  const bool is_new = !change.before.has_session();
  rocksdb::WriteBatch batch;
  batch.Put(store_keys::Record(id), change.after.SerializeAsString());
  if (is_new) {
    for (const std::string& key : store_keys::ListEntries(change.after.session()))
      batch.Put(key, id);
  }
  if (!change.request_id.empty()) {
    const uint64_t serial = change.after.receipt_count();
    if (serial > kReceiptsKept) {
      RETURN_IF_ERROR(DropReceipt(reader(), id, serial - kReceiptsKept, batch));
    }
    batch.Put(store_keys::ReceiptOf(id, change.request_id), change.receipt->SerializeAsString());
    batch.Put(store_keys::ReceiptSerial(id, serial), change.request_id);
  }
  const KeyedMutex::Lock lock(families_, change.after.family());
  ASSIGN_OR_RETURN(const NewBlobs blobs,
                   StageHistory(database_->rocks(), id, change.after.family(), change, batch));
  absl::Status status = WriteWithBlobs(*database_, blobs, batch);
  // If this fails too, the next start does it.
  if (!status.ok())
    DropPending(*database_, store_keys::Blob(change.after.family(), "")).IgnoreError();
  if (status.ok() && is_new) ++session_count_;
  return status;
}

absl::Status Store::Delete(const SessionRecord& record) {
  const std::string& id = record.session().id();
  rocksdb::WriteBatch batch;
  batch.Delete(store_keys::Record(id));
  batch.Delete(store_keys::LastUse(id));
  for (const std::string& key : store_keys::ListEntries(record.session())) batch.Delete(key);
  for (uint64_t i = 0; i < std::min(record.receipt_count(), kReceiptsKept); ++i) {
    RETURN_IF_ERROR(DropReceipt(reader(), id, record.receipt_count() - i, batch));
  }
  const KeyedMutex::Lock lock(families_, record.family());
  const SessionRecord nothing;
  RETURN_IF_ERROR(
      StageHistory(database_->rocks(), id, record.family(), {record, nothing}, batch).status());
  RETURN_IF_ERROR(database_->WriteDeletion(batch, store_keys::Blob(record.family(), "")));
  --session_count_;
  return absl::OkStatus();
}

absl::Status Store::DeleteDamaged(const std::string& id) {
  rocksdb::WriteBatch batch;
  batch.Delete(store_keys::Record(id));
  batch.Delete(store_keys::LastUse(id));
  for (const std::string& prefix : {store_keys::ManifestPrefix(id), store_keys::ReceiptOf(id, ""),
                                    store_keys::SerialPrefix(id)}) {
    batch.DeleteRange(prefix, prefix.substr(0, prefix.size() - 1) + "0");  // "0" follows "/".
  }
  const auto unlist = [&](const std::string& key, std::string_view listed) {
    if (listed == id) batch.Delete(key);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(reader().Scan(store_keys::ListPrefix(std::nullopt), unlist));
  RETURN_IF_ERROR(reader().Scan(store_keys::kOwnedPrefix, unlist));
  RETURN_IF_ERROR(database_->WriteDeletion(batch, store_keys::ManifestPrefix(id)));
  --session_count_;
  return absl::OkStatus();
}

void Store::MarkUsed(const std::string& id, std::time_t now) {
  if (!database_->health().writable) return;
  rocksdb::WriteOptions options;
  options.no_slowdown = true;  // A read waits for no write.
  database_->rocks()
      .Put(options, store_keys::LastUse(id), absl::StrCat(now))
      .PermitUncheckedError();
}

absl::StatusOr<std::time_t> Store::LastUse(const std::string& id) const {
  ASSIGN_OR_RETURN(const SessionRecord record, ReadRecord(id));
  ASSIGN_OR_RETURN(const std::optional<std::string> text, reader().Get(store_keys::LastUse(id)));
  std::time_t marked = 0;
  if (text && !absl::SimpleAtoi(*text, &marked)) marked = 0;
  return std::max<std::time_t>(marked, record.session().update_time().seconds());
}

absl::StatusOr<SessionRecord> Store::ReadRecord(const std::string& id) const {
  return ReadSessionRecord(reader(), id);
}

absl::StatusOr<WorldBlobs> Store::ReadBlobs(const SessionRecord& record, uint64_t revision) const {
  ASSIGN_OR_RETURN(const auto manifest, ReadManifest(reader(), record.session().id(), revision));
  WorldBlobs blobs;
  for (const storage::v1::BlobReference& reference : manifest.blobs()) {
    ASSIGN_OR_RETURN(blobs[reference.name()], ReadBlob(reader(), record, reference));
  }
  return blobs;
}

absl::StatusOr<std::optional<Receipt>> Store::FindReceipt(const std::string& id,
                                                          const std::string& request_id) const {
  Receipt receipt;
  ASSIGN_OR_RETURN(const bool found,
                   reader().GetMessage(store_keys::ReceiptOf(id, request_id), receipt));
  if (!found) return std::nullopt;
  return receipt;
}

absl::StatusOr<Store::Page> Store::List(const std::string& token, size_t size,
                                        const std::optional<std::string>& owner) const {
  const std::string prefix = store_keys::ListPrefix(owner);
  if (!token.empty() && (token.size() <= 16 || token.find_first_not_of("0123456789abcdef") < 16)) {
    return absl::InvalidArgumentError("page_token " + Quoted(token) +
                                      " is not a next_page_token of ListSessions");
  }
  Page page;
  const std::unique_ptr<rocksdb::Iterator> entry(database_->rocks().NewIterator({}));
  for (entry->Seek(prefix + token); entry->Valid() && entry->key().starts_with(prefix);
       entry->Next()) {
    if (page.sessions.size() == size) {
      page.next_token = entry->key().ToString().substr(prefix.size());
      break;
    }
    const std::string id = entry->value().ToString();
    absl::StatusOr<SessionRecord> record = ReadRecord(id);
    if (record.ok()) {
      page.sessions.push_back(std::move(*record->mutable_session()));
    } else if (!absl::IsNotFound(record.status())) {
      page.sessions.emplace_back().set_id(id);  // Opening it tells what is wrong.
    }
  }
  RETURN_IF_ERROR(store_keys::FromRocksDb(entry->status()));
  return page;
}

}  // namespace sapwood
