#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace sapwood {

inline constexpr size_t kSha256Bytes = 32;

// Raw bytes, not hexadecimal.
std::string Sha256(std::string_view bytes);

// From the operating system's generator.
std::string RandomBytes(size_t count);

}  // namespace sapwood
