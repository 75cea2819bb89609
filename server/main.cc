#include <grpc/grpc.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <iostream>

#include "cuda/open_device.h"
#include "engine/core/executor.h"
#include "engine/core/heap.h"
#include "proto/schema/status_macros.h"
#include "server/address.h"
#include "server/api/api.h"
#include "server/chores.h"
#include "server/metrics.h"
#include "server/options.h"
#include "server/rpc/rpc_server.h"
#include "server/store/backup.h"
#include "server/store/data_folder.h"
#include "server/web/http_server.h"

namespace sapwood {
namespace {

using std::chrono::seconds;

// Threads inherit the mask, so this must come before the first one starts.
int CatchStopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  return signalfd(-1, &signals, SFD_CLOEXEC);
}

// Returns on a stop signal, or when a private server's parent closes its end of standard input,
// as it does by dying.
void AwaitStop(int signals, bool is_private) {
  pollfd sources[] = {{signals, POLLIN, 0}, {is_private ? STDIN_FILENO : -1, POLLIN, 0}};
  while (true) {
    if (poll(sources, std::size(sources), -1) < 0) continue;
    char ignored[256];
    if (sources[0].revents != 0 || read(STDIN_FILENO, ignored, sizeof(ignored)) <= 0) return;
  }
}

absl::Status Restore(const ServerOptions& options) {
  std::ifstream file(options.restore, std::ios::binary);
  if (!file) return absl::InvalidArgumentError("--restore: cannot read " + options.restore);
  ASSIGN_OR_RETURN(const auto folder, DataFolder::Open(options.data, seconds(2)));
  ASSIGN_OR_RETURN(const int64_t sessions, RestoreBackup(file, folder->database_path()));
  std::cout << "sessions restored to " << options.data << ": " << sessions << "\n" << std::flush;
  return absl::OkStatus();
}

// Returns the device's name or, if `auto` takes the CPU, the reason.
absl::StatusOr<std::string> ChooseBackend(const std::string& choice) {
  if (choice == "cpu") return "not asked for";
  try {
    UseDevice(OpenCudaDevice().release());  // For as long as the process.
    return ActiveDevice()->name();
  } catch (const DeviceError& error) {
    if (choice == "auto") return error.what();
    return absl::FailedPreconditionError(std::string("--backend cuda: ") + error.what());
  }
}

void LogStart(const ServerOptions& options, const std::string& address, const std::string& device) {
  Log(LogLevel::kInfo, "ready",
      {{"version", SAPWOOD_VERSION},
       {"name", options.name},
       {"grpc", address},
       {"backend", BackendName()},
       {"device", device},
       {"max_memory_mb", static_cast<double>(options.max_memory_mb)}});
  const absl::StatusOr<Address> listen = ParseAddress(address);
  if (listen.ok() && !IsLoopbackHost(listen->host) && !options.tokens.empty() &&
      options.tls_key.empty()) {
    Log(LogLevel::kWarning, "no_tls",
        {{"effect", "tokens cross the network in the clear, unless a proxy adds TLS"}});
  }
}

// A gRPC-Web call without a good token is refused before it becomes a gRPC call.
void RecordRefusal(const absl::Status& status, Metrics& metrics) {
  metrics.RecordCall("gRPC-Web", status.code(), 0);
  Log(LogLevel::kWarning, "call",
      {{"method", "gRPC-Web"},
       {"code", absl::StatusCodeToString(status.code())},
       {"error", std::string(status.message())}});
}

absl::Status Serve(const ServerOptions& options) {
  const int signals = CatchStopSignals();
  RETURN_IF_ERROR(CheckOptions(options));
  ASSIGN_OR_RETURN(const TlsIdentity tls, LoadTlsIdentity(options));
  ASSIGN_OR_RETURN(const auto tokens, Tokens::Open(options.tokens));
  SetThreadCount(options.threads);
  KeepFreedMemory(std::clamp<int64_t>(options.max_memory_mb / 512, 1, 2 * ThreadCount()));
  ASSIGN_OR_RETURN(const std::string device, ChooseBackend(options.backend));
  grpc_init();  // Never undone: gRPC can take ten seconds to wind down its own threads.
  std::unique_ptr<DataFolder> folder;
  std::unique_ptr<Store> store;
  if (!options.stateless) {
    // Commands run side by side take turns at the folder.
    ASSIGN_OR_RETURN(folder, DataFolder::Open(options.data, seconds(options.is_private ? 15 : 2)));
    ASSIGN_OR_RETURN(store, Store::Open(folder->database_path(), options.min_free_mb << 20));
  }
  MemoryGuard memory(options.max_memory_mb << 20);
  Api api(options, store.get(), memory);
  Metrics metrics(api, memory.limit_bytes());
  const Chores chores(options, api, store.get(), *tokens, memory);
  ASSIGN_OR_RETURN(const auto rpc, RpcServer::Start(options, tls, {api, metrics, *tokens, memory}));
  std::unique_ptr<HttpServer> http;
  if (options.http != "off") {
    HttpServer::Backend backend{rpc->InProcessChannel(), [&] { return metrics.Scrape(); },
                                [&] { return !api.draining(); },
                                [&](const std::string& header) {
                                  const absl::Status status = tokens->Authenticate(header).status();
                                  if (!status.ok()) RecordRefusal(status, metrics);
                                  return status;
                                }};
    ASSIGN_OR_RETURN(http, HttpServer::Start(options, std::move(backend)));
  }
  if (folder && !options.is_private) RETURN_IF_ERROR(folder->Advertise(rpc->address()));

  LogStart(options, rpc->address(), device);
  if (folder) std::cout << "data:   " << options.data << "\n";
  std::cout << "grpc:   " << rpc->address() << "\n";
  if (http) std::cout << "viewer: " << http->url() << "\n";
  std::cout << "ready\n" << std::flush;

  AwaitStop(signals, options.is_private);
  Log(LogLevel::kInfo, "stopping");
  if (folder) folder->Advertise("").IgnoreError();
  rpc->Stop(std::chrono::milliseconds(
      options.is_private ? 0 : std::llround(options.drain_seconds * 1000)));
  return absl::OkStatus();  // Sessions that play store their state as `api` goes.
}

}  // namespace
}  // namespace sapwood

int main(int argc, char** argv) {
  std::signal(SIGPIPE, SIG_IGN);
  const sapwood::ServerOptions options = sapwood::ParseOptions(argc, argv);
  sapwood::SetLogLevel(options.log_level);
  const absl::Status status =
      options.restore.empty() ? sapwood::Serve(options) : sapwood::Restore(options);
  if (!status.ok()) std::cerr << "sapwood-server: " << status.message() << "\n";
  std::quick_exit(status.ok() ? 0 : 1);  // Those threads may be using static objects.
}
