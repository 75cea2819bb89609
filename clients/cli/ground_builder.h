// From the options for soil, roots, weather and the calendar to messages.
#pragma once

#include "absl/status/status.h"
#include "clients/cli/arguments.h"
#include "clients/cli/console.h"

namespace sapwood::v1 {
class Scene;
}

namespace sapwood::cli {

// Sets what the options say, and adds soil to the scene if any of them is about water or roots.
absl::Status ApplyGroundOptions(const GroundArguments& arguments, v1::Scene& scene,
                                Console& console);

}  // namespace sapwood::cli
