#pragma once

#include <functional>

#include "absl/status/status.h"

namespace sapwood {

// Asked now and then during long work, perhaps from several threads at once. May be null.
using IsCancelled = std::function<bool()>;

inline absl::Status CheckCancelled(const IsCancelled& is_cancelled) {
  if (is_cancelled && is_cancelled()) return absl::CancelledError("cancelled");
  return absl::OkStatus();
}

}  // namespace sapwood
