#include "server/sessions/uploads.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "server/sessions/session_manager.h"
#include "server/store/digest.h"

namespace sapwood {
namespace {

constexpr std::chrono::minutes kLifetime{10};
constexpr size_t kMostUploads = 1000;

}  // namespace

absl::StatusOr<std::string> Uploads::Begin(const std::string& caller, uint64_t size) {
  if (size == 0 || size > budget_bytes_) {
    return absl::InvalidArgumentError(
        absl::StrCat("the upload's size is ", size, " bytes; allowed: 1 to ", budget_bytes_));
  }
  const std::lock_guard lock(mutex_);
  DropStale();
  uint64_t promised = size;
  for (const auto& entry : uploads_) promised += entry.second.size;
  if (promised > budget_bytes_ || uploads_.size() >= kMostUploads) {
    return absl::ResourceExhaustedError("too many uploads are unfinished; try again later");
  }
  std::string id = MakeId(server_name_, RandomBytes(kSha256Bytes));
  uploads_[id] = {caller, size, "", Clock::now()};
  return id;
}

absl::StatusOr<uint64_t> Uploads::Append(const std::string& caller, const std::string& id,
                                         uint64_t offset, std::string_view data) {
  const std::lock_guard lock(mutex_);
  ASSIGN_OR_RETURN(Upload * upload, Find(caller, id));
  const uint64_t held = upload->bytes.size();
  if (offset > held) {
    return absl::InvalidArgumentError(
        absl::StrCat("offset is ", offset, ", but only ", held, " bytes have arrived"));
  }
  if (offset + data.size() > upload->size) {
    return absl::InvalidArgumentError(absl::StrCat("the piece ends at byte ", offset + data.size(),
                                                   ", past the upload's size of ", upload->size));
  }
  if (offset + data.size() > held) upload->bytes += data.substr(held - offset);
  upload->touched = Clock::now();
  return upload->bytes.size();
}

absl::StatusOr<std::string> Uploads::Take(const std::string& caller, const std::string& id) {
  const std::lock_guard lock(mutex_);
  ASSIGN_OR_RETURN(Upload * upload, Find(caller, id));
  if (upload->bytes.size() < upload->size) {
    return absl::FailedPreconditionError(absl::StrCat("only ", upload->bytes.size(), " of ",
                                                      upload->size, " bytes have been uploaded"));
  }
  return std::move(uploads_.extract(id).mapped().bytes);
}

void Uploads::Abandon(const std::string& caller, const std::string& id) {
  const std::lock_guard lock(mutex_);
  if (Find(caller, id).ok()) uploads_.erase(id);
}

void Uploads::Tidy() {
  const std::lock_guard lock(mutex_);
  DropStale();
}

absl::StatusOr<Uploads::Upload*> Uploads::Find(const std::string& caller, const std::string& id) {
  DropStale();
  const auto found = uploads_.find(id);
  if (found != uploads_.end() && found->second.caller == caller) return &found->second;
  return absl::NotFoundError("there is no upload " + Quoted(id) + "; send the file again");
}

void Uploads::DropStale() {
  const Clock::time_point oldest = Clock::now() - kLifetime;
  std::erase_if(uploads_, [&](const auto& entry) { return entry.second.touched < oldest; });
}

}  // namespace sapwood
