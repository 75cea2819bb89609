#include "server/options.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "engine/core/status_macros.h"
#include "engine/schema/text.h"
#include "server/address.h"
#include "server/default_data_folder.h"

namespace sapwood {
namespace {

void AddLimits(CLI::App& app, ServerOptions& options) {
  const auto add = [&app](const char* name, auto& value, int64_t most, const char* help) {
    app.add_option(name, value, help)->check(CLI::Range(int64_t{1}, most))->group("Limits");
  };
  add("--history", options.history, 10'000, "States kept a session, for undo");
  add("--memory-mb", options.memory_mb, 1 << 30, "Idle sessions leave memory past this");
  add("--max-request-mb", options.max_request_mb, 2047, "The largest request");
  add("--max-upload-mb", options.max_upload_mb, 2047, "All unfinished uploads together");
  add("--max-watchers", options.max_watchers, 100'000, "Watch streams open at once");
  add("--max-plants", options.limits.max_plants, INT32_MAX, "Plants a session");
  add("--max-nodes", options.limits.max_nodes, INT32_MAX, "Segments and organs a session");
  add("--max-triangles", options.limits.max_triangles, INT32_MAX, "Triangles a mesh");
  add("--max-pixels", options.limits.max_pixels, INT32_MAX, "Pixels a picture");
  add("--max-soil-cells", options.limits.max_soil_cells, 64'000'000, "Cells of a session's soil");
}

absl::Status CheckAddress(const std::string& flag, const std::string& text, bool insecure) {
  const absl::StatusOr<Address> address = ParseAddress(text);
  if (!address.ok()) {
    return absl::InvalidArgumentError(flag + ": " + std::string(address.status().message()));
  }
  if (insecure || IsLoopbackHost(address->host)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      flag + " " + text +
      " would let anyone on the network read and delete sessions; add --insecure to allow that");
}

}  // namespace

ServerOptions ParseOptions(int argc, char** argv) {
  ServerOptions options;
  options.data = DefaultDataFolder();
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
  app.add_flag("--insecure", options.insecure, "Allow addresses beyond loopback");
  app.add_option("--allow-origin", options.allowed_origins, "Another site that may call; or *")
      ->take_all();
  app.add_option("--allow-host", options.allowed_hosts, "Another name for the HTTP port")
      ->take_all();
  app.add_option("--backend", options.backend, "What computes")
      ->transform(CLI::IsMember({"auto", "cpu", "cuda"}, CLI::ignore_case));
  app.add_option("--threads", options.threads, "Threads that compute; 0 is one a core")
      ->check(CLI::Range(0, 1024));
  app.add_flag("--private", options.is_private, "Stop when standard input closes");
  AddLimits(app, options);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    std::exit(app.exit(error) == 0 ? 0 : 2);
  }
  return options;
}

absl::Status CheckOptions(const ServerOptions& options) {
  if (options.backend == "cuda") {
    return absl::FailedPreconditionError(
        "--backend cuda: this build has no CUDA back end; use --backend cpu");
  }
  const auto allowed = [](char c) {
    return absl::ascii_islower(c) || absl::ascii_isdigit(c) || c == '-';
  };
  if (options.name.empty() || options.name.size() > 63 || options.name.front() == '-' ||
      !std::ranges::all_of(options.name, allowed)) {
    return absl::InvalidArgumentError(
        "--name is " + Quoted(options.name) +
        "; it must be 1 to 63 lower-case letters, digits and inner hyphens");
  }
  if (!options.listen.starts_with("unix:")) {
    RETURN_IF_ERROR(CheckAddress("--listen", options.listen, options.insecure));
  }
  if (options.http == "off") return absl::OkStatus();
  return CheckAddress("--http", options.http, options.insecure);
}

}  // namespace sapwood
