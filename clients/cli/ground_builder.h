// From the options for soil, roots and weather to messages.
#pragma once

#include "absl/status/status.h"
#include "clients/cli/arguments.h"

namespace sapwood::v1 {
class Scene;
}

namespace sapwood::cli {

// Adds soil to the scene if any of the options is given, and sets what they say.
absl::Status ApplyGroundOptions(const GroundArguments& arguments, v1::Scene& scene);

}  // namespace sapwood::cli
