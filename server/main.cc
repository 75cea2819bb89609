#include <grpc/grpc.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <iostream>

#include "engine/core/executor.h"
#include "engine/core/status_macros.h"
#include "server/api/api.h"
#include "server/metrics.h"
#include "server/options.h"
#include "server/rpc/rpc_server.h"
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

absl::Status Serve(const ServerOptions& options) {
  const int signals = CatchStopSignals();
  RETURN_IF_ERROR(CheckOptions(options));
  grpc_init();  // Never undone: gRPC can take ten seconds to wind down its own threads.
  SetThreadCount(options.threads);
  std::unique_ptr<DataFolder> folder;
  std::unique_ptr<Store> store;
  if (!options.stateless) {
    // Commands run side by side take turns at the folder.
    ASSIGN_OR_RETURN(folder, DataFolder::Open(options.data, seconds(options.is_private ? 15 : 2)));
    ASSIGN_OR_RETURN(store, Store::Open(folder->database_path()));
  }
  Api api(options, store.get());
  Metrics metrics(api);
  ASSIGN_OR_RETURN(const auto rpc, RpcServer::Start(options, api, metrics));
  std::unique_ptr<HttpServer> http;
  if (options.http != "off") {
    HttpServer::Backend backend{rpc->InProcessChannel(), [&] { return metrics.Scrape(); },
                                [&] { return !api.draining(); }};
    ASSIGN_OR_RETURN(http, HttpServer::Start(options, std::move(backend)));
  }
  if (folder && !options.is_private) RETURN_IF_ERROR(folder->Advertise(rpc->address()));

  if (folder) std::cout << "data:   " << options.data << "\n";
  std::cout << "grpc:   " << rpc->address() << "\n";
  if (http) std::cout << "viewer: " << http->url() << "\n";
  std::cout << "ready\n" << std::flush;

  AwaitStop(signals, options.is_private);
  if (folder) folder->Advertise("").IgnoreError();
  rpc->Stop(seconds(options.is_private ? 0 : 5));
  return absl::OkStatus();  // Sessions that play store their state as `api` goes.
}

}  // namespace
}  // namespace sapwood

int main(int argc, char** argv) {
  std::signal(SIGPIPE, SIG_IGN);
  const absl::Status status = sapwood::Serve(sapwood::ParseOptions(argc, argv));
  if (!status.ok()) std::cerr << "sapwood-server: " << status.message() << "\n";
  std::quick_exit(status.ok() ? 0 : 1);  // Those threads may be using static objects.
}
