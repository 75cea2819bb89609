// The whole store as one file, and the check of all that it holds. docs/storage.md gives the
// format.
#pragma once

#include <filesystem>
#include <functional>
#include <istream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/cancellation.h"

namespace sapwood {

class Database;

struct StoreCheck {
  int64_t sound_sessions = 0;
  std::vector<std::pair<std::string, std::string>> damaged;  // Ids and reasons.
};

// These two see the store as of one moment, and delay no writer.
absl::StatusOr<StoreCheck> CheckStore(const Database& database, const IsCancelled& is_cancelled);
// Damaged sessions are left out.
absl::StatusOr<StoreCheck> WriteBackup(const Database& database,
                                       const std::function<absl::Status(std::string_view)>& write,
                                       const IsCancelled& is_cancelled);

// Makes a database at `path`, where there must be none, and returns how many sessions it has. It
// appears whole or not at all.
absl::StatusOr<int64_t> RestoreBackup(std::istream& file, const std::filesystem::path& path);

}  // namespace sapwood
