// The log: one JSON object a line, on standard error. docs/server.md lists the events.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace sapwood {

enum class LogLevel : uint8_t { kDebug, kInfo, kWarning, kError, kOff };

using LogFields = std::vector<std::pair<const char*, std::variant<std::string, double>>>;

// Nothing is logged until this is called.
void SetLogLevel(LogLevel least);
bool IsLogged(LogLevel level);

// Empty texts are left out. No field may hold a token, nor anything that a client chose.
void Log(LogLevel level, const char* event, const LogFields& fields = {});

}  // namespace sapwood
