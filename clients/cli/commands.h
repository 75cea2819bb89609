#pragma once

#include "absl/status/status.h"
#include "clients/cli/arguments.h"
#include "clients/cli/console.h"

namespace sapwood::cli {

absl::Status RunCommand(const Arguments& arguments, Console& console);

}  // namespace sapwood::cli
