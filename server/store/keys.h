// The keys of the store, and typed reads of them. Session ids never hold "/".
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"

namespace google::protobuf {
class MessageLite;
}
namespace rocksdb {
class DB;
class Snapshot;
class Status;
}  // namespace rocksdb

namespace sapwood::v1 {
class Session;
}

namespace sapwood::store_keys {

// Sorts as the number does.
inline std::string Ordered(uint64_t number) {
  return absl::StrCat(absl::Hex(number, absl::kZeroPad16));
}

inline std::string Record(const std::string& id) { return "session/" + id; }
// Holds when the session was last opened, in seconds since 1970.
inline std::string LastUse(const std::string& id) { return "used/" + id; }

inline constexpr char kOwnedPrefix[] = "owned/";
// Of the list of an owner's sessions, or of all sessions.
inline std::string ListPrefix(const std::optional<std::string>& owner) {
  return owner ? kOwnedPrefix + *owner + "/" : "list/";
}
// The entries of the lists that a session is in. Each holds its id.
std::vector<std::string> ListEntries(const v1::Session& session);

inline std::string ManifestPrefix(const std::string& id) { return "manifest/" + id + "/"; }
inline std::string Manifest(const std::string& id, uint64_t revision) {
  return ManifestPrefix(id) + Ordered(revision);
}
inline constexpr char kBlobPrefix[] = "blob/";
inline std::string Blob(const std::string& family, const std::string& sha256) {
  return kBlobPrefix + family + "/" + sha256;
}
inline std::string ReferencesOf(const std::string& blob_key) {
  return "count/" + blob_key.substr(std::string_view(kBlobPrefix).size());
}
inline std::string References(const std::string& family, const std::string& sha256) {
  return ReferencesOf(Blob(family, sha256));
}

// Marks the blob with this key as written ahead of its change, which may never follow.
inline std::string Pending(const std::string& blob_key) { return "pending/" + blob_key; }

inline std::string ReceiptOf(const std::string& id, const std::string& request_id) {
  return "receipt/" + id + "/" + request_id;
}
inline std::string SerialPrefix(const std::string& id) { return "serial/" + id + "/"; }
// Holds the request id of a session's receipt with this serial number.
inline std::string ReceiptSerial(const std::string& id, uint64_t serial) {
  return SerialPrefix(id) + Ordered(serial);
}

absl::Status FromRocksDb(const rocksdb::Status& status);

// The database as it is now, or as it was at a snapshot.
struct Reader {
  using Visit = std::function<absl::Status(const std::string& key, std::string_view value)>;

  // Empty if the key is absent.
  absl::StatusOr<std::optional<std::string>> Get(const std::string& key) const;
  // Whether the key was present.
  absl::StatusOr<bool> GetMessage(const std::string& key,
                                  google::protobuf::MessageLite& message) const;
  // Visits, in order, the keys that begin with `prefix`.
  absl::Status Scan(const std::string& prefix, const Visit& visit) const;

  rocksdb::DB& database;
  const rocksdb::Snapshot* snapshot = nullptr;
};

}  // namespace sapwood::store_keys
