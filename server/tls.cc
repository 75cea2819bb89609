#include "server/tls.h"

#include <openssl/ssl.h>

#include <fstream>
#include <memory>
#include <sstream>

namespace sapwood {
namespace {

std::string ReadAll(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

}  // namespace

absl::StatusOr<TlsIdentity> LoadTlsIdentity(const ServerOptions& options) {
  if (options.tls_certificate.empty()) return TlsIdentity();
  const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> context(SSL_CTX_new(TLS_server_method()),
                                                                  SSL_CTX_free);
  // Otherwise OpenSSL would ask for a pass phrase on the terminal.
  SSL_CTX_set_default_passwd_cb(context.get(), [](char*, int, int, void*) { return 0; });
  if (SSL_CTX_use_certificate_chain_file(context.get(), options.tls_certificate.c_str()) != 1) {
    return absl::InvalidArgumentError("--tls-cert: " + options.tls_certificate +
                                      " cannot be read as a PEM certificate");
  }
  if (SSL_CTX_use_PrivateKey_file(context.get(), options.tls_key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(context.get()) != 1) {
    return absl::InvalidArgumentError(
        "--tls-key: " + options.tls_key +
        " is not that certificate's private key, in PEM and without a pass phrase");
  }
  return TlsIdentity{ReadAll(options.tls_certificate), ReadAll(options.tls_key)};
}

}  // namespace sapwood
