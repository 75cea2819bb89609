#include "server/store/digest.h"

#include <openssl/evp.h>
#include <sys/random.h>

#include <cstdlib>

namespace sapwood {

std::string Sha256(std::string_view bytes) {
  static EVP_MD* const algorithm = EVP_MD_fetch(nullptr, "SHA256", nullptr);
  std::string digest(kSha256Bytes, '\0');
  if (EVP_Digest(bytes.data(), bytes.size(), reinterpret_cast<unsigned char*>(digest.data()),
                 nullptr, algorithm, nullptr) != 1) {
    std::abort();  // A wrong digest would make different blobs share a key.
  }
  return digest;
}

std::string RandomBytes(size_t count) {
  std::string bytes(count, '\0');
  if (getentropy(bytes.data(), count) != 0) std::abort();
  return bytes;
}

}  // namespace sapwood
