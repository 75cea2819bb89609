#pragma once

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

// Returns from the enclosing function if `expression`, an absl::Status, is an error.
#define RETURN_IF_ERROR(expression)                                         \
  do {                                                                      \
    if (absl::Status status_ = (expression); !status_.ok()) return status_; \
  } while (false)

#define SAPWOOD_JOIN_TOKENS(a, b) a##b
#define SAPWOOD_JOIN(a, b) SAPWOOD_JOIN_TOKENS(a, b)

// Moves the value of `expression`, an absl::StatusOr, into `target` (which may be a declaration),
// or returns its error from the enclosing function.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define ASSIGN_OR_RETURN(target, expression)                                                  \
  auto SAPWOOD_JOIN(result_, __LINE__) = (expression);                                        \
  if (!SAPWOOD_JOIN(result_, __LINE__).ok()) return SAPWOOD_JOIN(result_, __LINE__).status(); \
  target = *std::move(SAPWOOD_JOIN(result_, __LINE__))
// NOLINTEND(bugprone-macro-parentheses)
