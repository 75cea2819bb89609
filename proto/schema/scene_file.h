// Users' files that a world can start from, told apart by what they hold.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "sapwood/v1/scene.pb.h"

namespace sapwood {

// Scene JSON as it is; species JSON as one plant of that species; anything else as a plant file,
// which is read when the world is created. `name` is the file's, and begins each error.
absl::StatusOr<v1::Scene> ReadSceneFile(const std::string& name, std::string_view bytes);

// A species that gives no name takes that of its file.
absl::StatusOr<v1::Species> ReadSpeciesFile(const std::string& name, std::string_view bytes);

// `status`, with `name` before its message.
absl::Status InFile(const std::string& name, const absl::Status& status);

}  // namespace sapwood
