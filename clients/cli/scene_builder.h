// From SOURCE and its options to messages.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "clients/cli/arguments.h"
#include "clients/cli/console.h"
#include "sapwood/v1/scene.pb.h"

namespace sapwood::cli {

absl::StatusOr<v1::Scene> BuildScene(const SceneArguments& arguments, Console& console);

// What --set and --organ ask for.
absl::StatusOr<std::vector<v1::Override>> BuildOverrides(const SceneArguments& arguments,
                                                         Console& console);
absl::StatusOr<std::vector<v1::Obstacle>> BuildObstacles(const SceneArguments& arguments,
                                                         Console& console);

// Whether any option is given that says what or where to plant.
bool HasPlantingOptions(const SceneArguments& arguments);

}  // namespace sapwood::cli
