#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/status.h"

namespace google::protobuf {
class MessageLite;
}

namespace sapwood {

// What makes a change safe to retry, and safe beside other writers.
struct RequestGuard {
  // `request` is the whole request, which must be the same whenever `request_id` is.
  static RequestGuard For(const google::protobuf::MessageLite& request,
                          const std::string& request_id);

  absl::Status CheckRequestId() const;
  // Whether an earlier request with this id, which had `earlier_fingerprint`, was this request.
  absl::Status CheckSameRequest(const std::string& earlier_fingerprint) const;
  absl::Status CheckRevision(uint64_t revision) const;

  std::string request_id;  // May be empty.
  std::string fingerprint;
  std::optional<uint64_t> expected_revision;
  std::string gesture;  // Changes in a row that share one are one step of undo.
  // A second fingerprint, by which a retry is known once the upload that it names is used up.
  std::string alias;
};

}  // namespace sapwood
