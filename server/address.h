#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace sapwood {

struct Address {
  std::string host;  // An IPv6 address has no brackets.
  int port = 0;

  std::string ToString() const;
};

// Reads HOST:PORT or [IPV6]:PORT.
absl::StatusOr<Address> ParseAddress(const std::string& text);

// Whether `host` is "localhost" or a loopback address. No name is looked up.
bool IsLoopbackHost(const std::string& host);

}  // namespace sapwood
