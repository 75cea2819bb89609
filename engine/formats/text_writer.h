#pragma once

#include <charconv>
#include <string>
#include <string_view>
#include <type_traits>

namespace sapwood {

// Appends text and numbers in any locale. A float takes the fewest digits that read back the same.
template <typename... Parts>
void AppendText(std::string& text, const Parts&... parts) {
  const auto append = [&text]<typename Part>(const Part& part) {
    if constexpr (std::is_arithmetic_v<Part> && !std::is_same_v<Part, char>) {
      char digits[32];
      text.append(digits, std::to_chars(digits, digits + sizeof digits, part).ptr);
    } else {
      text += part;
    }
  };
  (append(parts), ...);
}

// The bytes of an array. Every supported processor is little-endian, as the binary formats are.
template <typename Array>
std::string_view BytesOf(const Array& array) {
  return {reinterpret_cast<const char*>(array.data()), array.size() * sizeof(array[0])};
}

template <typename Value>
void AppendBytes(std::string& bytes, const Value& value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace sapwood
