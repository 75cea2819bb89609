#include "server/store/keys.h"

#include <google/protobuf/message_lite.h>
#include <rocksdb/db.h>

#include "proto/schema/status_macros.h"
#include "sapwood/v1/session.pb.h"

namespace sapwood::store_keys {

absl::Status FromRocksDb(const rocksdb::Status& status) {
  if (status.ok()) return absl::OkStatus();
  if (status.IsNoSpace()) return absl::ResourceExhaustedError("the server's disk is full");
  const std::string message = "the store failed: " + status.ToString();
  return status.IsCorruption() ? absl::DataLossError(message) : absl::UnavailableError(message);
}

std::vector<std::string> ListEntries(const v1::Session& session) {
  const auto& time = session.create_time();
  const uint64_t created_ns = static_cast<uint64_t>(time.seconds()) * 1'000'000'000 + time.nanos();
  const std::string place = Ordered(~created_ns) + session.id();
  std::vector<std::string> keys = {ListPrefix(std::nullopt) + place};
  if (!session.owner().empty()) keys.push_back(ListPrefix(session.owner()) + place);
  return keys;
}

absl::StatusOr<std::optional<std::string>> Reader::Get(const std::string& key) const {
  rocksdb::ReadOptions options;
  options.snapshot = snapshot;
  std::string value;
  const rocksdb::Status status = database.Get(options, key, &value);
  if (status.IsNotFound()) return std::nullopt;
  RETURN_IF_ERROR(FromRocksDb(status));
  return value;
}

absl::StatusOr<bool> Reader::GetMessage(const std::string& key,
                                        google::protobuf::MessageLite& message) const {
  ASSIGN_OR_RETURN(const std::optional<std::string> value, Get(key));
  if (value && !message.ParseFromString(*value)) {
    return absl::DataLossError("the stored record " + key + " is damaged");
  }
  return value.has_value();
}

absl::Status Reader::Scan(const std::string& prefix, const Visit& visit) const {
  // Without a bound, the iterator would also read the next value, which may be large or damaged.
  std::string end = prefix;
  ++end.back();
  const rocksdb::Slice bound(end);
  rocksdb::ReadOptions options;
  options.snapshot = snapshot;
  options.iterate_upper_bound = &bound;
  const std::unique_ptr<rocksdb::Iterator> entry(database.NewIterator(options));
  for (entry->Seek(prefix); entry->Valid(); entry->Next()) {
    RETURN_IF_ERROR(visit(entry->key().ToString(), entry->value().ToStringView()));
  }
  return FromRocksDb(entry->status());
}

}  // namespace sapwood::store_keys
