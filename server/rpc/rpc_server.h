// The gRPC port: the service, reflection and health.
#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/options.h"
#include "server/tls.h"

namespace grpc {
class Channel;
class Server;
}  // namespace grpc

namespace sapwood {

class Api;
class MemoryGuard;
class Metrics;
class Service;
class Tokens;
struct Call;

class RpcServer {
 public:
  // All of it outlives the server.
  struct Backend {
    Api& api;
    Metrics& metrics;
    const Tokens& tokens;
    const MemoryGuard& memory;
  };

  static absl::StatusOr<std::unique_ptr<RpcServer>> Start(const ServerOptions& options,
                                                          const TlsIdentity& tls,
                                                          const Backend& backend);
  ~RpcServer();

  // With the port that was really taken.
  const std::string& address() const { return address_; }
  // A channel to this server that goes through no socket.
  std::shared_ptr<grpc::Channel> InProcessChannel();

  // Refuses new calls, gives the others `grace` to finish, then cancels them and waits.
  void Stop(std::chrono::milliseconds grace);

 private:
  RpcServer();

  std::unique_ptr<Service> service_;
  std::unique_ptr<grpc::Server> server_;
  std::string address_;
};

}  // namespace sapwood
