#include "clients/cli/ply_check.h"

#include <sstream>

namespace sapwood::cli {
namespace {

int BytesOfType(const std::string& type) {
  if (type == "double" || type.ends_with("64")) return 8;
  if (type.ends_with("short") || type.ends_with("16")) return 2;
  return type.ends_with("char") || type.ends_with("8") ? 1 : 4;
}

// The least that the body can hold: in bytes if it is binary, and otherwise in numbers.
double LeastBody(const std::string& header, bool is_binary) {
  const auto size_of = [is_binary](const std::string& type) {
    return is_binary ? BytesOfType(type) : 1;
  };
  std::istringstream lines(header);
  double rows = 0;
  double least = 0;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string keyword, type, item_type, name;
    words >> keyword >> type;
    if (keyword == "element") words >> rows;
    if (keyword != "property") continue;
    if (type == "list") words >> type >> item_type >> name;
    least += rows * (size_of(type) + (name.starts_with("vertex_ind") ? 3 * size_of(item_type) : 0));
  }
  return least;
}

}  // namespace

bool IsWholePly(const std::string& bytes) {
  const size_t end = bytes.find('\n', bytes.find("end_header"));
  if (end == std::string::npos) return false;
  const std::string header = bytes.substr(0, end);
  const bool is_binary = header.find("format binary") != std::string::npos;
  size_t held = bytes.size() - end - 1;
  if (!is_binary) {
    held = 0;
    for (size_t i = end + 1; i < bytes.size(); ++i) held += bytes[i] > ' ' && bytes[i - 1] <= ' ';
  }
  return static_cast<double>(held) >= LeastBody(header, is_binary);
}

}  // namespace sapwood::cli
