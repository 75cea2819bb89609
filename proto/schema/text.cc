#include "proto/schema/text.h"

#include <iconv.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace sapwood {
namespace {

using std::string_view_literals::operator""sv;

std::optional<std::string> ToUtf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string text(bytes.size() * 3, '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  const size_t result = iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (result == static_cast<size_t>(-1)) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

// Without a byte-order mark, the zero bytes of a first ASCII character tell the wide encodings.
const char* DetectEncoding(std::string_view bytes) {
  if (bytes.size() < 2) return "UTF-8";
  if (bytes.size() >= 4 && bytes.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  return "UTF-8";
}

std::string Folded(std::string_view name) {
  std::string folded;
  for (const char c : name) {
    if (c != '_' && c != '-' && c != ' ') folded.push_back(absl::ascii_tolower(c));
  }
  return folded;
}

size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 0; i < a.size(); ++i) {
    size_t diagonal = row[0]++;
    for (size_t j = 0; j < b.size(); ++j) {
      const size_t best = std::min({row[j] + 1, row[j + 1] + 1, diagonal + (a[i] == b[j] ? 0 : 1)});
      diagonal = std::exchange(row[j + 1], best);
    }
  }
  return row.back();
}

}  // namespace

absl::StatusOr<std::string> DecodeText(std::string_view bytes) {
  const char* encoding = DetectEncoding(bytes);
  std::optional<std::string> text = ToUtf8(bytes, encoding);
  if (!text && encoding == "UTF-8"sv) text = ToUtf8(bytes, "WINDOWS-1252");
  if (!text || text->find('\0') != std::string::npos) {
    return absl::InvalidArgumentError(
        "the file is not text, or is cut in the middle of a character");
  }
  while (text->starts_with("\xEF\xBB\xBF")) text->erase(0, 3);
  if (text->ends_with('\x1A')) text->pop_back();  // The end-of-file mark of DOS programs.
  return absl::StrReplaceAll(*text, {{"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}});
}

std::string Quoted(std::string_view text) {
  constexpr size_t kLongest = 80;
  size_t size = std::min(text.size(), kLongest);
  while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80)
    --size;  // Whole characters.
  std::string shown(text.substr(0, size));
  std::replace_if(shown.begin(), shown.end(), absl::ascii_iscntrl, '?');
  return absl::StrCat("\"", shown, size < text.size() ? "..." : "", "\"");
}

bool SameName(std::string_view a, std::string_view b) { return Folded(a) == Folded(b); }

std::string UnknownName(std::string_view what, std::string_view name,
                        const std::vector<std::string>& known) {
  std::string message = absl::StrCat("unknown ", std::string(what), " ", Quoted(name));
  if (known.empty()) return absl::StrCat(message, "; there are none");
  const std::string wanted = Folded(name.substr(0, 200));
  // A name that holds the whole of what was typed ranks before one that merely has a like length.
  const auto distance = [&wanted](const std::string& candidate) {
    const std::string folded = Folded(candidate);
    const size_t edits = EditDistance(wanted, folded);
    return folded.find(wanted) != std::string::npos ? 100 + edits : 100 * edits;
  };
  const auto nearest =
      std::min_element(known.begin(), known.end(),
                       [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
  return absl::StrCat(message, "; the nearest is ", Quoted(*nearest));
}

}  // namespace sapwood
