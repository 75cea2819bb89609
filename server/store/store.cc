#include "server/store/store.h"

#include <rocksdb/db.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/table.h>
#include <rocksdb/write_batch.h>

#include <utility>

#include "engine/core/status_macros.h"
#include "engine/schema/text.h"
#include "server/store/blob_ledger.h"
#include "server/store/digest.h"
#include "server/store/keys.h"

namespace sapwood {
namespace {

using store_keys::FromRocksDb;

rocksdb::Options DatabaseOptions() {
  rocksdb::Options options;
  options.create_if_missing = true;
  options.compression = rocksdb::kLZ4Compression;
  // Large values stay out of the tables, so that compaction does not copy them again and again.
  options.enable_blob_files = true;
  options.min_blob_size = 16 << 10;
  options.blob_compression_type = rocksdb::kLZ4Compression;
  options.enable_blob_garbage_collection = true;
  options.blob_garbage_collection_force_threshold = 0.5;
  options.write_buffer_size = 32 << 20;
  options.allow_fallocate = false;  // A store of one small plant should not take 40 MB.
  options.max_open_files = 512;
  options.max_file_opening_threads = 1;
  options.keep_log_file_num = 2;
  options.info_log_level = rocksdb::WARN_LEVEL;
  options.stats_dump_period_sec = 0;
  rocksdb::BlockBasedTableOptions table;
  table.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));  // Most count lookups miss.
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  return options;
}

std::string ListKey(const v1::Session& session) {
  const auto& time = session.create_time();
  return store_keys::ListEntry(time.seconds() * 1'000'000'000 + time.nanos(), session.id());
}

absl::Status WriteSynced(rocksdb::DB& database, rocksdb::WriteBatch& batch) {
  rocksdb::WriteOptions options;
  options.sync = true;
  return FromRocksDb(database.Write(options, &batch));
}

absl::Status DropReceipt(rocksdb::DB& database, const std::string& id, uint64_t serial,
                         rocksdb::WriteBatch& batch) {
  const std::string key = store_keys::ReceiptSerial(id, serial);
  ASSIGN_OR_RETURN(const std::optional<std::string> request_id, store_keys::Get(database, key));
  if (request_id) batch.Delete(store_keys::ReceiptOf(id, *request_id));
  batch.Delete(key);
  return absl::OkStatus();
}

}  // namespace

Store::Store(std::unique_ptr<rocksdb::DB> database) : database_(std::move(database)) {}
Store::~Store() = default;

absl::StatusOr<std::unique_ptr<Store>> Store::Open(const std::filesystem::path& path) {
  rocksdb::DB* database = nullptr;
  RETURN_IF_ERROR(FromRocksDb(rocksdb::DB::Open(DatabaseOptions(), path, &database)));
  return std::unique_ptr<Store>(new Store(std::unique_ptr<rocksdb::DB>(database)));
}

absl::Status Store::Commit(const Change& change) {
  const std::string& id = change.after.session().id();
  rocksdb::WriteBatch batch;
  batch.Put(store_keys::Record(id), change.after.SerializeAsString());
  if (!change.before.has_session()) batch.Put(ListKey(change.after.session()), id);
  if (!change.request_id.empty()) {
    const uint64_t serial = change.after.receipt_count();
    if (serial > kReceiptsKept) {
      RETURN_IF_ERROR(DropReceipt(*database_, id, serial - kReceiptsKept, batch));
    }
    batch.Put(store_keys::ReceiptOf(id, change.request_id), change.receipt->SerializeAsString());
    batch.Put(store_keys::ReceiptSerial(id, serial), change.request_id);
  }
  const KeyedMutex::Lock lock(families_, change.after.family());
  RETURN_IF_ERROR(StageHistory(*database_, id, change.after.family(), change, batch));
  return WriteSynced(*database_, batch);
}

absl::Status Store::Delete(const SessionRecord& record) {
  const std::string& id = record.session().id();
  rocksdb::WriteBatch batch;
  batch.Delete(store_keys::Record(id));
  batch.Delete(ListKey(record.session()));
  for (uint64_t i = 0; i < std::min(record.receipt_count(), kReceiptsKept); ++i) {
    RETURN_IF_ERROR(DropReceipt(*database_, id, record.receipt_count() - i, batch));
  }
  const KeyedMutex::Lock lock(families_, record.family());
  const SessionRecord nothing;
  RETURN_IF_ERROR(StageHistory(*database_, id, record.family(), {record, nothing}, batch));
  return WriteSynced(*database_, batch);
}

absl::StatusOr<SessionRecord> Store::ReadRecord(const std::string& id) const {
  SessionRecord record;
  ASSIGN_OR_RETURN(const bool found,
                   store_keys::GetMessage(*database_, store_keys::Record(id), record));
  if (!found) return absl::NotFoundError("there is no session " + Quoted(id));
  if (record.history().empty()) {
    return absl::DataLossError("session " + id + " is damaged: it has no revision");
  }
  return record;
}

absl::StatusOr<WorldBlobs> Store::ReadBlobs(const SessionRecord& record, uint64_t revision) const {
  const std::string& id = record.session().id();
  ASSIGN_OR_RETURN(const storage::v1::Manifest manifest, ReadManifest(*database_, id, revision));
  WorldBlobs blobs;
  for (const storage::v1::BlobReference& reference : manifest.blobs()) {
    const std::string key = store_keys::Blob(record.family(), reference.sha256());
    ASSIGN_OR_RETURN(std::optional<std::string> content, store_keys::Get(*database_, key));
    if (!content || Sha256(*content) != reference.sha256()) {
      return absl::DataLossError(absl::StrCat("session ", id, " is damaged: its blob ",
                                              Quoted(reference.name()),
                                              content ? " fails its checksum" : " is missing"));
    }
    blobs[reference.name()] = *std::move(content);
  }
  return blobs;
}

absl::StatusOr<std::optional<Receipt>> Store::FindReceipt(const std::string& id,
                                                          const std::string& request_id) const {
  Receipt receipt;
  const std::string key = store_keys::ReceiptOf(id, request_id);
  ASSIGN_OR_RETURN(const bool found, store_keys::GetMessage(*database_, key, receipt));
  if (!found) return std::nullopt;
  return receipt;
}

absl::StatusOr<Store::Page> Store::List(const std::string& token, size_t size) const {
  const std::string prefix = store_keys::kListPrefix;
  if (!token.empty() && (token.size() <= 16 || token.find_first_not_of("0123456789abcdef") < 16)) {
    return absl::InvalidArgumentError("page_token " + Quoted(token) +
                                      " is not a next_page_token of ListSessions");
  }
  Page page;
  const std::unique_ptr<rocksdb::Iterator> entry(database_->NewIterator({}));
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
  RETURN_IF_ERROR(FromRocksDb(entry->status()));
  return page;
}

uint64_t Store::DiskBytes() const {
  uint64_t tables = 0;
  uint64_t blobs = 0;
  database_->GetIntProperty(rocksdb::DB::Properties::kTotalSstFilesSize, &tables);
  database_->GetIntProperty(rocksdb::DB::Properties::kTotalBlobFileSize, &blobs);
  return tables + blobs;
}

}  // namespace sapwood
