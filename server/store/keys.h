// The keys of the store, and typed reads of them. Session ids never hold "/".
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"

namespace google::protobuf {
class MessageLite;
}
namespace rocksdb {
class DB;
class Status;
}  // namespace rocksdb

namespace sapwood::store_keys {

// Sorts as the number does.
inline std::string Ordered(uint64_t number) {
  return absl::StrCat(absl::Hex(number, absl::kZeroPad16));
}

inline std::string Record(const std::string& id) { return "session/" + id; }

inline constexpr char kListPrefix[] = "list/";
inline std::string ListEntry(uint64_t created_ns, const std::string& id) {
  return kListPrefix + Ordered(~created_ns) + id;
}

inline std::string Manifest(const std::string& id, uint64_t revision) {
  return "manifest/" + id + "/" + Ordered(revision);
}
inline std::string Blob(const std::string& family, const std::string& sha256) {
  return "blob/" + family + "/" + sha256;
}
inline std::string References(const std::string& family, const std::string& sha256) {
  return "count/" + family + "/" + sha256;
}

inline std::string ReceiptOf(const std::string& id, const std::string& request_id) {
  return "receipt/" + id + "/" + request_id;
}
// Holds the request id of a session's receipt with this serial number.
inline std::string ReceiptSerial(const std::string& id, uint64_t serial) {
  return "serial/" + id + "/" + Ordered(serial);
}

absl::Status FromRocksDb(const rocksdb::Status& status);

// Empty if the key is absent.
absl::StatusOr<std::optional<std::string>> Get(rocksdb::DB& database, const std::string& key);
// Whether the key was present.
absl::StatusOr<bool> GetMessage(rocksdb::DB& database, const std::string& key,
                                google::protobuf::MessageLite& message);

}  // namespace sapwood::store_keys
