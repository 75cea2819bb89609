#include "server/store/session_file.h"

#include <charconv>
#include <climits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "sapwood/storage/v1/session.pb.h"
#include "server/store/digest.h"

namespace sapwood {
namespace {

constexpr std::string_view kMagic = "sapwood-session ";
constexpr int kFormat = 1;

}  // namespace

std::string EncodeSessionFile(SavedSession session) {
  storage::v1::SessionFile file;
  file.set_name(session.name);
  for (auto& [name, content] : session.blobs) {
    storage::v1::NamedBlob& blob = *file.add_blobs();
    blob.set_name(name);
    blob.set_content(std::move(content));
  }
  std::string bytes = absl::StrCat(std::string(kMagic), kFormat, "\n");
  bytes.reserve(bytes.size() + file.ByteSizeLong() + kSha256Bytes);
  file.AppendToString(&bytes);
  bytes += Sha256(bytes);
  return bytes;
}

absl::StatusOr<SavedSession> DecodeSessionFile(std::string_view bytes) {
  if (!bytes.starts_with(kMagic)) {
    return absl::InvalidArgumentError("this is not a saved Sapwood session");
  }
  int format = 0;
  std::from_chars(bytes.data() + kMagic.size(), bytes.data() + bytes.size(), format);
  if (format > kFormat) {
    return absl::InvalidArgumentError(absl::StrCat("the session file has format ", format,
                                                   ", and this server reads up to format ", kFormat,
                                                   "; use a newer server"));
  }
  absl::Status damaged =
      absl::InvalidArgumentError("the session file is cut short or damaged: it fails its checksum");
  if (bytes.size() < kSha256Bytes || bytes.size() > INT_MAX) return damaged;
  std::string_view body = bytes.substr(0, bytes.size() - kSha256Bytes);
  if (Sha256(body) != bytes.substr(body.size())) return damaged;
  body.remove_prefix(body.find('\n') + 1);

  storage::v1::SessionFile file;
  if (!file.ParseFromArray(body.data(), static_cast<int>(body.size()))) return damaged;
  SavedSession session{file.name(), {}};
  for (storage::v1::NamedBlob& blob : *file.mutable_blobs()) {
    session.blobs[blob.name()] = std::move(*blob.mutable_content());
  }
  return session;
}

}  // namespace sapwood
