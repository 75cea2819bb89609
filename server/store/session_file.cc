#include "server/store/session_file.h"

#include <charconv>
#include <climits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"
#include "sapwood/storage/v1/session.pb.h"
#include "sapwood/storage/v1/world.pb.h"
#include "server/guard/message_size.h"
#include "server/store/digest.h"

namespace sapwood {
namespace {

constexpr std::string_view kMagic = "sapwood-session ";
constexpr int kFormat = 1;

// Several times what the bytes of any true session come to.
MessageBudget BudgetFor(std::string_view bytes) {
  return {.most_bytes = (64 << 20) + 4 * std::ssize(bytes)};
}

// The engine parses blobs on trust. These come from a user.
absl::Status CheckBlob(const storage::v1::NamedBlob& blob) {
  static const std::map<std::string, const google::protobuf::Descriptor*> types = {
      {"world", storage::v1::WorldBlob::descriptor()},
      {"species", storage::v1::SpeciesBlob::descriptor()},
      {"plant", storage::v1::PlantBlob::descriptor()},
      {"obstacles", storage::v1::ObstaclesBlob::descriptor()},
      {"soil", storage::v1::SoilBlob::descriptor()},
      {"weather", storage::v1::WeatherBlob::descriptor()}};
  const auto type = types.find(blob.name().substr(0, blob.name().find('/')));
  if (type == types.end()) return absl::OkStatus();
  return CheckWithin(BudgetFor(blob.content()), "a part of the session file", blob.content(),
                     *type->second);
}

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
  RETURN_IF_ERROR(ParseWithin(BudgetFor(body), "the session file", body, file));
  SavedSession session{file.name(), {}};
  for (storage::v1::NamedBlob& blob : *file.mutable_blobs()) {
    RETURN_IF_ERROR(CheckBlob(blob));
    session.blobs[blob.name()] = std::move(*blob.mutable_content());
  }
  return session;
}

}  // namespace sapwood
