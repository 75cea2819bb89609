#include "server/store/keys.h"

#include <google/protobuf/message_lite.h>
#include <rocksdb/db.h>

#include "engine/core/status_macros.h"

namespace sapwood::store_keys {

absl::Status FromRocksDb(const rocksdb::Status& status) {
  if (status.ok()) return absl::OkStatus();
  if (status.IsNoSpace()) return absl::ResourceExhaustedError("the server's disk is full");
  const std::string message = "the store failed: " + status.ToString();
  return status.IsCorruption() ? absl::DataLossError(message) : absl::UnavailableError(message);
}

absl::StatusOr<std::optional<std::string>> Get(rocksdb::DB& database, const std::string& key) {
  std::string value;
  const rocksdb::Status status = database.Get({}, key, &value);
  if (status.IsNotFound()) return std::nullopt;
  RETURN_IF_ERROR(FromRocksDb(status));
  return value;
}

absl::StatusOr<bool> GetMessage(rocksdb::DB& database, const std::string& key,
                                google::protobuf::MessageLite& message) {
  ASSIGN_OR_RETURN(const std::optional<std::string> value, Get(database, key));
  if (value && !message.ParseFromString(*value)) {
    return absl::DataLossError("the stored record " + key + " is damaged");
  }
  return value.has_value();
}

}  // namespace sapwood::store_keys
