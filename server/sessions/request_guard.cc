#include "server/sessions/request_guard.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/message_lite.h>

#include "absl/strings/str_cat.h"
#include "proto/schema/text.h"
#include "server/store/digest.h"

namespace sapwood {

RequestGuard RequestGuard::For(const google::protobuf::MessageLite& request,
                               const std::string& request_id) {
  if (request_id.empty()) return {};
  std::string bytes = request.GetTypeName();
  {
    google::protobuf::io::StringOutputStream sink(&bytes);
    google::protobuf::io::CodedOutputStream stream(&sink);
    stream.SetSerializationDeterministic(true);
    request.SerializeToCodedStream(&stream);
  }
  return {request_id, Sha256(bytes), std::nullopt};
}

absl::Status RequestGuard::CheckRequestId() const {
  constexpr size_t kLongest = 128;
  if (request_id.size() <= kLongest) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("request_id has ", request_id.size(), " bytes; the most allowed is ", kLongest));
}

absl::Status RequestGuard::CheckSameRequest(const std::string& earlier_fingerprint) const {
  if (earlier_fingerprint == fingerprint) return absl::OkStatus();
  return absl::AlreadyExistsError("request_id " + Quoted(request_id) +
                                  " was used before, for a different request");
}

absl::Status RequestGuard::CheckRevision(uint64_t revision) const {
  if (!expected_revision || *expected_revision == revision) return absl::OkStatus();
  return absl::AbortedError(absl::StrCat("expected_revision is ", *expected_revision,
                                         ", but the session is at revision ", revision));
}

}  // namespace sapwood
