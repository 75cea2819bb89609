// A session as one file: a first line, a SessionFile message, and the SHA-256 of both.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/world/world.h"

namespace sapwood {

struct SavedSession {
  std::string name;
  WorldBlobs blobs;
};

std::string EncodeSessionFile(SavedSession session);
absl::StatusOr<SavedSession> DecodeSessionFile(std::string_view bytes);

}  // namespace sapwood
