#include "server/options.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "proto/schema/default_data_folder.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "server/address.h"
#include "server/guard/memory.h"

namespace sapwood {
namespace {

void AddAccess(CLI::App& app, ServerOptions& options) {
  const auto add_file = [&app](const char* name, std::string& path, const char* help) {
    // An unset variable in a script must not leave a server open.
    const auto check = [](const std::string& text) {
      return text.empty() ? "it needs a file" : "";
    };
    return app.add_option(name, path, help)->type_name("FILE")->check(check)->group("Access");
  };
  add_file("--tokens", options.tokens, "Lines of NAME TOKEN [admin]; calls then need a token");
  CLI::Option* chain = add_file("--tls-cert", options.tls_certificate, "PEM chain, for both ports");
  chain->needs(add_file("--tls-key", options.tls_key, "Its private key")->needs(chain));
  app.add_flag("--insecure", options.insecure, "Allow addresses beyond loopback without tokens")
      ->group("Access");
  app.add_option("--allow-origin", options.allowed_origins, "Another site that may call; or *")
      ->take_all()
      ->group("Access");
  app.add_option("--allow-host", options.allowed_hosts, "Another name for the HTTP port")
      ->take_all()
      ->group("Access");
}

void AddLimits(CLI::App& app, ServerOptions& options) {
  const auto add = [&app](const char* name, auto& value, int64_t most, const char* help,
                          int64_t least = 1) {
    app.add_option(name, value, help)->check(CLI::Range(least, most))->group("Limits");
  };
  Limits& limits = options.limits;
  add("--max-memory-mb", options.max_memory_mb, 1 << 30,
      "The process; other defaults shrink to fit", 128);
  add("--memory-mb", options.memory_mb, 1 << 30, "Idle sessions leave memory past this");
  add("--min-free-mb", options.min_free_mb, 1 << 30, "Changes are refused with less disk than this",
      0);
  add("--history", options.history, 10'000, "States kept a session, for undo");
  add("--max-sessions", options.max_sessions, INT32_MAX, "Sessions stored");
  add("--max-request-mb", options.max_request_mb, 2047, "The largest request");
  add("--max-nesting", options.max_nesting, 100, "Depth of messages in a request");
  add("--max-upload-mb", options.max_upload_mb, 2047, "All unfinished uploads together");
  add("--max-calls", options.max_calls, 100'000, "Calls that run or wait, apart from Watch");
  add("--max-watchers", options.max_watchers, 100'000, "Watch streams open at once");
  add("--max-playing", options.max_playing, 10'000, "Sessions that play at once");
  add("--max-plants", limits.max_plants, INT32_MAX, "Plants a session");
  add("--max-nodes", limits.max_nodes, INT32_MAX, "Segments and organs a session");
  add("--max-obstacle-triangles", limits.max_obstacle_triangles, INT32_MAX, "Of a session");
  add("--max-triangles", limits.max_triangles, INT32_MAX, "Triangles a mesh");
  add("--max-pixels", limits.max_pixels, INT32_MAX, "Pixels a picture");
  add("--max-soil-cells", limits.max_soil_cells, 64'000'000, "Cells of a session's soil");
  add("--max-step-days", limits.max_step_days, 10'000'000, "Days a step");
}

// Lowers each limit that was not given, so that one request at the limit fits in memory.
void FitToMemory(const CLI::App& app, ServerOptions& options) {
  const auto fit = [&](const char* name, int64_t& limit, int64_t bytes_each) {
    if (app.count(name) == 0) limit = std::min(limit, (options.max_memory_mb << 20) / bytes_each);
  };
  constexpr int64_t kMegabyte = 1 << 20;
  fit("--memory-mb", options.memory_mb, 4 * kMegabyte);
  fit("--max-request-mb", options.max_request_mb, 32 * kMegabyte);
  fit("--max-upload-mb", options.max_upload_mb, 8 * kMegabyte);
  fit("--max-plants", options.limits.max_plants, 32 << 10);
  fit("--max-nodes", options.limits.max_nodes, 2048);
  fit("--max-pixels", options.limits.max_pixels, 128);
  fit("--max-soil-cells", options.limits.max_soil_cells, 512);
}

absl::Status CheckAddress(const std::string& flag, const std::string& text, bool may_be_open) {
  const absl::StatusOr<Address> address = ParseAddress(text);
  if (!address.ok()) {
    return absl::InvalidArgumentError(flag + ": " + std::string(address.status().message()));
  }
  if (may_be_open || IsLoopbackHost(address->host)) return absl::OkStatus();
  return absl::InvalidArgumentError(flag + " " + text +
                                    " would let anyone on the network read and delete sessions; "
                                    "add --tokens FILE, or --insecure to allow that");
}

}  // namespace

ServerOptions ParseOptions(int argc, char** argv) {
  ServerOptions options;
  options.data = DefaultDataFolder();
  options.max_memory_mb = AvailableBytes() >> 20;
  CLI::App app("Grows plants for gRPC clients and serves the viewer.", "sapwood-server");
  app.option_defaults()->always_capture_default()->multi_option_policy(
      CLI::MultiOptionPolicy::TakeLast);
  app.set_version_flag("--version", SAPWOOD_VERSION);
  app.failure_message([](const CLI::App*, const CLI::Error& error) {
    return std::string("sapwood-server: ") + error.what() + "; see --help\n";
  });
  app.add_option("--data", options.data, "Where sessions are kept")->type_name("DIR");
  app.add_flag("--stateless", options.stateless, "Keep no sessions; serve Generate only");
  app.add_option("--name", options.name, "What session ids begin with");
  app.add_option("--listen", options.listen, "gRPC: HOST:PORT or unix:PATH; port 0 picks one");
  app.add_option("--http", options.http, "Viewer, gRPC-Web and metrics: HOST:PORT or off");
  app.add_option("--backend", options.backend, "What computes")
      ->transform(CLI::IsMember({"auto", "cpu", "cuda"}, CLI::ignore_case));
  app.add_option("--threads", options.threads, "Threads that compute; 0 is one a core")
      ->check(CLI::Range(0, 1024));
  app.add_flag("--private", options.is_private, "Stop when standard input closes");
  app.add_option("--restore", options.restore, "Make the data folder from a backup, and exit")
      ->type_name("FILE")
      ->excludes("--stateless");
  app.add_option("--expire-days", options.expire_days,
                 "Delete sessions unused this long; 0 is never")
      ->check(CLI::Range(0.0, 1e6));
  app.add_option("--drain-seconds", options.drain_seconds, "Time for calls to finish at a stop")
      ->check(CLI::Range(0.0, 86400.0));
  const std::map<std::string, LogLevel> levels = {{"debug", LogLevel::kDebug},
                                                  {"info", LogLevel::kInfo},
                                                  {"warning", LogLevel::kWarning},
                                                  {"error", LogLevel::kError},
                                                  {"off", LogLevel::kOff}};
  std::string level = "info";
  app.add_option("--log-level", level, "The least that is logged")
      ->transform(CLI::IsMember(levels, CLI::ignore_case));
  AddAccess(app, options);
  AddLimits(app, options);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    std::exit(app.exit(error) == 0 ? 0 : 2);
  }
  options.log_level =
      options.is_private && app.count("--log-level") == 0 ? LogLevel::kOff : levels.at(level);
  FitToMemory(app, options);
  return options;
}

absl::Status CheckOptions(const ServerOptions& options) {
  const auto allowed = [](char c) {
    return absl::ascii_islower(c) || absl::ascii_isdigit(c) || c == '-';
  };
  if (options.name.empty() || options.name.size() > 63 || options.name.front() == '-' ||
      !std::ranges::all_of(options.name, allowed)) {
    return absl::InvalidArgumentError(
        "--name is " + Quoted(options.name) +
        "; it must be 1 to 63 lower-case letters, digits and inner hyphens");
  }
  const bool may_be_open = options.insecure || !options.tokens.empty();
  if (!options.listen.starts_with("unix:")) {
    RETURN_IF_ERROR(CheckAddress("--listen", options.listen, may_be_open));
  }
  if (options.http == "off") return absl::OkStatus();
  return CheckAddress("--http", options.http, may_be_open);
}

}  // namespace sapwood
