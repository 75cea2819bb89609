#include "server/log/log.h"

#include <atomic>
#include <cstdio>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"

namespace sapwood {
namespace {

std::atomic<LogLevel> least_level = LogLevel::kOff;

// Bytes past ASCII are taken as Latin-1, so that the line is valid JSON whatever they are.
std::string JsonString(const std::string& text) {
  std::string json = "\"";
  for (const unsigned char c : text) {
    if (c < ' ' || c > '~') {
      absl::StrAppendFormat(&json, "\\u%04x", c);
      continue;
    }
    if (c == '"' || c == '\\') json += '\\';
    json += static_cast<char>(c);
  }
  return json + "\"";
}

}  // namespace

void SetLogLevel(LogLevel least) { least_level = least; }
bool IsLogged(LogLevel level) { return level >= least_level.load(); }

void Log(LogLevel level, const char* event, const LogFields& fields) {
  static constexpr const char* kLevelNames[] = {"debug", "info", "warning", "error"};
  if (!IsLogged(level)) return;
  std::string line =
      absl::StrFormat(R"({"time":"%s","level":"%s","event":"%s")",
                      absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::Now(), absl::UTCTimeZone()),
                      kLevelNames[static_cast<int>(level)], event);
  for (const auto& [name, value] : fields) {
    if (const double* number = std::get_if<double>(&value)) {
      absl::StrAppendFormat(&line, R"(,"%s":%.10g)", name, *number);
    } else if (const auto& text = std::get<std::string>(value); !text.empty()) {
      absl::StrAppendFormat(&line, R"(,"%s":%s)", name, JsonString(text));
    }
  }
  line += "}\n";
  std::fwrite(line.data(), 1, line.size(), stderr);  // One call, so that lines never mix.
}

}  // namespace sapwood
