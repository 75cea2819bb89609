#include "server/store/backup.h"

#include <fcntl.h>
#include <rocksdb/db.h>
#include <rocksdb/snapshot.h>
#include <rocksdb/write_batch.h>
#include <unistd.h>

#include <ctime>
#include <set>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "proto/schema/status_macros.h"
#include "server/store/blob_ledger.h"
#include "server/store/database.h"
#include "server/store/digest.h"
#include "server/store/keys.h"

namespace sapwood {
namespace {

namespace fs = std::filesystem;
using storage::v1::BackupEntry;
using store_keys::Reader;

constexpr char kMagic[] = "sapwood-backup ";
constexpr int kFormat = 1;
constexpr size_t kLengthBytes = 4;

std::string Chained(const std::string& checksum, std::string_view entry) {
  return Sha256(checksum + Sha256(entry));
}

// Visits the keys that make up a session, its record last. Lists and counts follow from these.
absl::Status VisitSession(const Reader& reader, const std::string& id, const Reader::Visit& visit) {
  ASSIGN_OR_RETURN(const SessionRecord record, ReadSessionRecord(reader, id));
  std::set<std::string> seen;
  for (const v1::HistoryEntry& entry : record.history()) {
    ASSIGN_OR_RETURN(const auto manifest, ReadManifest(reader, id, entry.revision()));
    for (const storage::v1::BlobReference& reference : manifest.blobs()) {
      if (!seen.insert(reference.sha256()).second) continue;
      ASSIGN_OR_RETURN(const std::string blob, ReadBlob(reader, record, reference));
      RETURN_IF_ERROR(visit(store_keys::Blob(record.family(), reference.sha256()), blob));
    }
    RETURN_IF_ERROR(
        visit(store_keys::Manifest(id, entry.revision()), manifest.SerializeAsString()));
  }
  if (record.receipt_count() > 0) {
    RETURN_IF_ERROR(reader.Scan(store_keys::ReceiptOf(id, ""), visit));
    RETURN_IF_ERROR(reader.Scan(store_keys::SerialPrefix(id), visit));
  }
  return visit(store_keys::Record(id), record.SerializeAsString());
}

// Checks each session, and then shows the keys of a sound one to `visit`, if there is one.
absl::StatusOr<StoreCheck> VisitStore(const Database& database, const Reader::Visit& visit,
                                      const IsCancelled& is_cancelled) {
  rocksdb::ManagedSnapshot snapshot(&database.rocks());
  const Reader reader{database.rocks(), snapshot.snapshot()};
  StoreCheck check;
  const auto on_session = [&](const std::string& id) {
    absl::Status status = VisitSession(reader, id, [&](const std::string&, std::string_view) {
      return CheckCancelled(is_cancelled);
    });
    if (absl::IsDataLoss(status) || absl::IsNotFound(status)) {
      database.NoteDamage();
      check.damaged.emplace_back(id, status.message());
      return absl::OkStatus();
    }
    RETURN_IF_ERROR(status);
    ++check.sound_sessions;
    return visit ? VisitSession(reader, id, visit) : status;
  };
  RETURN_IF_ERROR(ForEachSessionId(reader, on_session));
  return check;
}

absl::Status Damaged() {
  return absl::InvalidArgumentError("the backup is cut short or damaged; nothing was restored");
}

absl::Status CheckFirstLine(std::istream& file) {
  char line[32] = {};
  file.getline(line, sizeof(line));
  absl::string_view rest = line;
  int format = 0;
  if (!absl::ConsumePrefix(&rest, kMagic) || !absl::SimpleAtoi(rest, &format)) {
    return absl::InvalidArgumentError("this is not a Sapwood backup");
  }
  if (format <= kFormat) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the backup has format ", format,
                                                 ", and this server reads up to format ", kFormat,
                                                 "; use a newer server"));
}

// In pieces, so that a damaged length takes no more memory than the file has bytes.
absl::StatusOr<std::string> ReadEntryBytes(std::istream& file) {
  unsigned char header[kLengthBytes];
  if (!file.read(reinterpret_cast<char*>(header), kLengthBytes)) return Damaged();
  size_t length = 0;
  for (const unsigned char byte : header) length = length << 8 | byte;
  std::string bytes;
  while (bytes.size() < length) {
    const size_t held = bytes.size();
    bytes.resize(std::min(length, held + (size_t{16} << 20)));
    if (!file.read(bytes.data() + held, std::ssize(bytes) - held)) return Damaged();
  }
  return bytes;
}

// Stores an entry. A record, which comes after all that it refers to, brings its lists and counts.
absl::Status RestoreEntry(const BackupEntry& entry, rocksdb::DB& rocks, int64_t& sessions) {
  rocksdb::WriteBatch batch;
  batch.Put(entry.key(), entry.value());
  if (entry.key().starts_with(store_keys::Record(""))) {
    SessionRecord record;
    if (!record.ParseFromString(entry.value())) return Damaged();
    const std::string& id = record.session().id();
    for (const std::string& key : store_keys::ListEntries(record.session())) batch.Put(key, id);
    batch.Put(store_keys::LastUse(id), absl::StrCat(std::time(nullptr)));  // Or it might expire.
    if (!StageCounts(rocks, record, batch).ok()) return Damaged();
    ++sessions;
  }
  rocksdb::WriteOptions options;
  options.disableWAL = true;  // The whole is flushed before it takes its name.
  return store_keys::FromRocksDb(rocks.Write(options, &batch));
}

absl::StatusOr<int64_t> RestoreEntries(std::istream& file, const fs::path& path) {
  ASSIGN_OR_RETURN(const auto database, Database::Open(path, 0));
  int64_t sessions = 0;
  std::string checksum;
  while (true) {
    ASSIGN_OR_RETURN(const std::string bytes, ReadEntryBytes(file));
    BackupEntry entry;
    if (!entry.ParseFromString(bytes)) return Damaged();
    if (entry.key().empty()) {
      if (entry.value() != checksum || file.peek() != EOF) return Damaged();
      RETURN_IF_ERROR(store_keys::FromRocksDb(database->rocks().Flush({})));
      return sessions;
    }
    checksum = Chained(checksum, bytes);
    RETURN_IF_ERROR(RestoreEntry(entry, database->rocks(), sessions));
  }
}

}  // namespace

absl::StatusOr<StoreCheck> CheckStore(const Database& database, const IsCancelled& is_cancelled) {
  return VisitStore(database, nullptr, is_cancelled);
}

absl::StatusOr<StoreCheck> WriteBackup(const Database& database,
                                       const std::function<absl::Status(std::string_view)>& write,
                                       const IsCancelled& is_cancelled) {
  std::string checksum;
  const auto write_entry = [&](const std::string& key, std::string_view value) {
    BackupEntry entry;
    entry.set_key(key);
    entry.set_value(value.data(), value.size());
    const std::string bytes = entry.SerializeAsString();
    checksum = Chained(checksum, bytes);
    std::string length;
    for (size_t i = kLengthBytes; i-- > 0;) length += static_cast<char>(bytes.size() >> 8 * i);
    RETURN_IF_ERROR(write(length));
    return write(bytes);
  };
  RETURN_IF_ERROR(write(absl::StrCat(kMagic, kFormat, "\n")));
  ASSIGN_OR_RETURN(StoreCheck check, VisitStore(database, write_entry, is_cancelled));
  RETURN_IF_ERROR(write_entry("", checksum));
  return check;
}

absl::StatusOr<int64_t> RestoreBackup(std::istream& file, const fs::path& path) {
  std::error_code error;
  if (fs::exists(path, error)) {
    return absl::FailedPreconditionError(absl::StrCat(
        path.parent_path().string(), " already holds a store; restore into a new folder"));
  }
  RETURN_IF_ERROR(CheckFirstLine(file));
  const fs::path draft = path.string() + ".restoring";
  fs::remove_all(draft, error);
  const absl::Cleanup tidy = [&] { fs::remove_all(draft, error); };
  ASSIGN_OR_RETURN(const int64_t sessions, RestoreEntries(file, draft));
  fs::rename(draft, path, error);
  if (error) return absl::UnavailableError("cannot finish restoring: " + error.message());
  const int folder = open(path.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  fsync(folder);
  close(folder);
  return sessions;
}

}  // namespace sapwood
