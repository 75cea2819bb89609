// How a server is set up.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/limits.h"
#include "server/log/log.h"

namespace sapwood {

struct ServerOptions {
  std::string data;  // The store's folder.
  bool stateless = false;
  std::string name = "local";
  std::string listen = "127.0.0.1:7650";
  std::string http = "127.0.0.1:7651";  // Or "off".
  std::string tokens;                   // These three are files.
  std::string tls_certificate;
  std::string tls_key;
  bool insecure = false;  // Allows addresses beyond loopback without tokens.
  std::vector<std::string> allowed_origins;
  std::vector<std::string> allowed_hosts;
  std::string backend = "auto";
  int threads = 0;
  // It serves the program that started it, and stops when its standard input closes.
  bool is_private = false;
  std::string restore;  // A backup to make the store from, instead of serving.
  LogLevel log_level = LogLevel::kInfo;
  double drain_seconds = 5;
  double expire_days = 0;

  Limits limits;
  int history = 100;
  int64_t memory_mb = 1024;
  int64_t max_request_mb = 64;
  int64_t max_upload_mb = 1024;
  int max_watchers = 1000;
  int max_calls = 512;
  int max_playing = 64;
  int max_nesting = 64;
  int64_t max_sessions = 1'000'000;
  int64_t max_memory_mb = 0;  // Of the process.
  int64_t min_free_mb = 128;  // Of the disk.
};

// Reads the command line. Prints help or a mistake and exits, if that is what it holds.
ServerOptions ParseOptions(int argc, char** argv);

// Refuses what cannot be served safely, or at all.
absl::Status CheckOptions(const ServerOptions& options);

}  // namespace sapwood
