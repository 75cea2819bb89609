#pragma once

#include <functional>

#include "absl/status/statusor.h"
#include "clients/cli/arguments.h"
#include "clients/cli/console.h"
#include "sapwood/v1/service.pb.h"

namespace sapwood::cli {

// `word` is JSON, a file of it, or "-".
absl::Status AddJsonEdits(const std::string& word, v1::EditRequest& request);

// The edits of `sapwood session edit`: those in JSON, then those that flags ask for. `only_plant`
// is called for an edit of a part that names no plant.
absl::StatusOr<v1::EditRequest> BuildEdits(
    const Arguments& arguments, const std::function<absl::StatusOr<uint32_t>()>& only_plant,
    Console& console);

}  // namespace sapwood::cli
