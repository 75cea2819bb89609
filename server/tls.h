#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "server/options.h"

namespace sapwood {

// Both in PEM; empty without TLS.
struct TlsIdentity {
  std::string certificate_chain;
  std::string private_key;
};

// Reads --tls-cert and --tls-key, and says what is wrong with them, which the libraries do not.
absl::StatusOr<TlsIdentity> LoadTlsIdentity(const ServerOptions& options);

}  // namespace sapwood
