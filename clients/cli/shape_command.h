#pragma once

#include <functional>

#include "absl/status/status.h"
#include "clients/cli/arguments.h"
#include "clients/cli/connection.h"
#include "clients/cli/console.h"

namespace sapwood::cli {

// As Connection::Call.
using Caller = std::function<absl::Status(const Connection::Message&, Connection::Message&,
                                          const std::function<absl::Status()>&)>;

// `sapwood shape`.
absl::Status CompareShapes(const Arguments& arguments, const Caller& call, Console& console);

}  // namespace sapwood::cli
