#include "server/store/database.h"

#include <rocksdb/db.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/listener.h>
#include <rocksdb/table.h>
#include <rocksdb/write_batch.h>

#include <algorithm>
#include <ctime>

#include "engine/core/priority.h"
#include "proto/schema/status_macros.h"
#include "server/log/log.h"
#include "server/store/keys.h"

namespace sapwood {
namespace {

namespace fs = std::filesystem;
using store_keys::FromRocksDb;
using Properties = rocksdb::DB::Properties;

rocksdb::Options RocksOptions() {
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
  options.max_write_buffer_number = 4;  // With two, all writes stop while a forest is flushed.
  // A forest fills a write buffer but leaves a tiny table. At the usual 4 of those, every session's
  // keys would be rewritten every few seconds.
  options.level0_file_num_compaction_trigger = 32;
  // Files pile up while a deleted forest is compacted away. At the usual 20, writes would stall.
  options.level0_slowdown_writes_trigger = 120;
  options.level0_stop_writes_trigger = 160;
  options.bytes_per_sync = 1 << 20;  // A flush that synced all at its end would hold up the log.
  options.allow_fallocate = false;   // A store of one small plant should not take 40 MB.
  options.max_open_files = 512;
  options.max_file_opening_threads = 1;
  options.keep_log_file_num = 2;
  options.info_log_level = rocksdb::WARN_LEVEL;
  options.stats_dump_period_sec = 0;
  // A crash cuts the log's last record short. By default, RocksDB would also pass over a damaged
  // record, and drop all that follows it without a word.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords;
  rocksdb::BlockBasedTableOptions table;
  table.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));  // Most count lookups miss.
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  return options;
}

// Copies the write-ahead logs into a new folder beside the database, and returns that.
absl::StatusOr<fs::path> KeepLogs(const fs::path& path) {
  fs::path kept = path.parent_path() / absl::StrCat("damaged-log-", std::time(nullptr));
  std::error_code error;
  fs::create_directory(kept, error);
  for (const auto& entry : fs::directory_iterator(path, error)) {
    if (error || entry.path().extension() != ".log") continue;
    fs::copy_file(entry, kept / entry.path().filename(), fs::copy_options::skip_existing, error);
  }
  if (!error) return kept;
  return absl::DataLossError("the store is damaged, and its log cannot be kept: " +
                             error.message());
}

}  // namespace

class Database::Listener final : public rocksdb::EventListener {
 public:
  explicit Listener(Database& database) : database_(database) {}

  // It is called on the thread that compacts.
  void OnSubcompactionBegin(const rocksdb::SubcompactionJobInfo& /*job*/) override { StepAside(); }

  void OnBackgroundError(rocksdb::BackgroundErrorReason reason, rocksdb::Status* error) override {
    Log(LogLevel::kError, "store_failed", {{"error", error->ToString()}});
    if (error->IsCorruption()) database_.NoteDamage();
    // One damaged blob must not stop all writing, and compaction can do without moving blobs.
    if (error->IsCorruption() && reason == rocksdb::BackgroundErrorReason::kCompaction &&
        database_.moves_blobs_) {
      *error = rocksdb::Status::OK();
      return;
    }
    database_.failed_ = true;
  }

  // RocksDB's own recovery waits for five seconds at a time, and for more room than we need.
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason, rocksdb::Status,
                            bool* auto_recovery) override {
    *auto_recovery = false;
  }

 private:
  Database& database_;
};

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const fs::path& path,
                                                         int64_t reserve_bytes) {
  std::unique_ptr<Database> database(new Database(path, reserve_bytes));
  RETURN_IF_ERROR(database->OpenRocks());
  return database;
}

Database::Database(fs::path path, int64_t reserve_bytes)
    : path_(std::move(path)), reserve_bytes_(reserve_bytes) {}

Database::~Database() = default;

absl::Status Database::OpenRocks() {
  rocksdb::Options options = RocksOptions();
  options.listeners.push_back(std::make_shared<Listener>(*this));
  rocksdb::DB* opened = nullptr;
  rocksdb::Status status = rocksdb::DB::Open(options, path_, &opened);
  if (status.IsCorruption()) {
    // If a log is at fault, the store opens as it was before the damaged record.
    options.wal_recovery_mode = rocksdb::WALRecoveryMode::kPointInTimeRecovery;
    const bool log_at_fault = rocksdb::DB::OpenForReadOnly(options, path_, &opened).ok();
    delete std::exchange(opened, nullptr);
    if (!log_at_fault) return FromRocksDb(status);
    ASSIGN_OR_RETURN(const fs::path kept, KeepLogs(path_));
    Log(LogLevel::kError, "store_log_damaged",
        {{"error", status.ToString()},
         {"effect", "changes after the damaged record are lost"},
         {"copy", kept.string()}});
    NoteDamage();
    status = rocksdb::DB::Open(options, path_, &opened);
  }
  rocks_.reset(opened);
  return FromRocksDb(status);
}

absl::Status Database::CheckRoom(size_t bytes) const {
  // It is written twice: to the log now, and to a table later.
  if (FreeBytes() < reserve_bytes_ + 2 * static_cast<int64_t>(bytes)) {
    return absl::ResourceExhaustedError(
        "the server's disk is full; delete sessions or make room, and try again");
  }
  return absl::OkStatus();
}

absl::Status Database::Write(rocksdb::WriteBatch& batch) {
  RETURN_IF_ERROR(CheckRoom(batch.GetDataSize()));
  return WriteSynced(batch);
}

absl::Status Database::WriteUnlogged(rocksdb::WriteBatch& batch) {
  RETURN_IF_ERROR(CheckRoom(batch.GetDataSize()));
  RETURN_IF_ERROR(Recover());
  rocksdb::WriteOptions options;
  options.disableWAL = true;
  return FromRocksDb(rocks_->Write(options, &batch));
}

absl::Status Database::Flush() { return FromRocksDb(rocks_->Flush({})); }

absl::Status Database::WriteDeletion(rocksdb::WriteBatch& batch, const std::string& prefix) {
  RETURN_IF_ERROR(WriteSynced(batch));
  const std::lock_guard lock(freed_mutex_);
  freed_ = freed_ ? std::pair(std::min(freed_->first, prefix), std::max(freed_->second, prefix))
                  : std::pair(prefix, prefix);
  return absl::OkStatus();
}

absl::Status Database::WriteSynced(rocksdb::WriteBatch& batch) {
  RETURN_IF_ERROR(Recover());
  rocksdb::WriteOptions options;
  options.sync = true;
  return FromRocksDb(rocks_->Write(options, &batch));
}

absl::Status Database::Recover() {
  if (damaged_ && moves_blobs_) {
    const std::lock_guard lock(recovery_mutex_);
    if (rocks_->SetOptions({{"enable_blob_garbage_collection", "false"}}).ok())
      moves_blobs_ = false;
  }
  if (!failed_) return absl::OkStatus();
  const std::lock_guard lock(recovery_mutex_);
  if (!failed_.exchange(false)) return absl::OkStatus();
  const rocksdb::Status status = rocks_->Resume();
  if (status.ok()) {
    Log(LogLevel::kInfo, "store_recovered");
  } else {
    failed_ = true;
  }
  return FromRocksDb(status);
}

absl::Status Database::Reclaim() {
  if (failed_ && FreeBytes() < reserve_bytes_) return absl::OkStatus();
  RETURN_IF_ERROR(Recover());
  if (damaged_) return absl::OkStatus();  // A compaction that met the damage would end all writing.
  std::unique_lock lock(freed_mutex_);
  const auto freed = std::exchange(freed_, std::nullopt);
  lock.unlock();
  if (!freed) return absl::OkStatus();

  // This drops the keys, and with them any blob file that holds nothing else.
  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  options.canceled = &stopping_;
  options.blob_garbage_collection_policy = rocksdb::BlobGarbageCollectionPolicy::kDisable;
  std::string last = freed->second;
  ++last.back();
  const rocksdb::Slice begin(freed->first);
  const rocksdb::Slice end(last);
  RETURN_IF_ERROR(Flush());
  const rocksdb::Status status = rocks_->CompactRange(options, &begin, &end);
  if (stopping_) return absl::OkStatus();
  RETURN_IF_ERROR(FromRocksDb(status));
  return CollectBlobGarbage();
}

// Copies the live blobs out of the oldest files, as many files at a time as there is room for.
absl::Status Database::CollectBlobGarbage() {
  constexpr int kMostRounds = 20;
  for (int round = 0; round < kMostRounds && !stopping_ && !damaged_; ++round) {
    const int64_t total = Property(Properties::kLiveBlobFileSize);
    const int64_t garbage = Property(Properties::kLiveBlobFileGarbageSize);
    const int64_t room = FreeBytes();
    // Copying is worth its cost for a quarter, or for any gain when the disk is nearly full.
    if (garbage == 0 || garbage < total / (room < 2 * reserve_bytes_ ? 100 : 4)) break;
    rocksdb::CompactRangeOptions options;
    options.exclusive_manual_compaction = false;
    options.canceled = &stopping_;
    options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
    options.blob_garbage_collection_policy = rocksdb::BlobGarbageCollectionPolicy::kForce;
    options.blob_garbage_collection_age_cutoff =
        std::min(1.0, 0.5 * static_cast<double>(room) / static_cast<double>(total - garbage + 1));
    const std::string first = store_keys::kBlobPrefix;
    const std::string last = "blob0";
    const rocksdb::Slice begin(first);
    const rocksdb::Slice end(last);
    const rocksdb::Status status = rocks_->CompactRange(options, &begin, &end);
    if (!stopping_) RETURN_IF_ERROR(FromRocksDb(status));
  }
  return absl::OkStatus();
}

Database::Health Database::health() const {
  const int64_t room = FreeBytes();
  return {Property(Properties::kTotalSstFilesSize) + Property(Properties::kTotalBlobFileSize), room,
          !failed_ && room > reserve_bytes_, damaged_};
}

int64_t Database::FreeBytes() const {
  std::error_code error;  // If it cannot be told, the write itself will tell.
  return static_cast<int64_t>(std::min<uintmax_t>(fs::space(path_, error).available, INT64_MAX));
}

int64_t Database::Property(const std::string& name) const {
  uint64_t value = 0;
  rocks_->GetIntProperty(name, &value);
  return static_cast<int64_t>(value);
}

}  // namespace sapwood
