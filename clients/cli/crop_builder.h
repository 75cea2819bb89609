// From the options for a field, its sowing and its cultivar to a planting.
#pragma once

#include "absl/status/status.h"
#include "clients/cli/arguments.h"
#include "clients/cli/console.h"
#include "sapwood/v1/scene.pb.h"

namespace sapwood::cli {

bool HasCropOptions(const SceneArguments& arguments);

// Any other layout has been set.
absl::Status ApplyCropOptions(const SceneArguments& arguments, v1::Planting& planting,
                              Console& console);

}  // namespace sapwood::cli
