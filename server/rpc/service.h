// The calls of the API as a gRPC service, and all that happens around each: its token, its limits,
// its metrics and its line in the log.
#pragma once

#include <grpcpp/grpcpp.h>
#include <grpcpp/impl/service_type.h>

#include <atomic>
#include <chrono>
#include <deque>
#include <functional>
#include <string>

#include "absl/status/status.h"
#include "server/rpc/rpc_server.h"

namespace sapwood {

inline constexpr char kServiceName[] = "sapwood.v1.SimulationService";

// Calls that take little time and memory are let in past --max-calls, up to this many.
inline constexpr int kSpareLightCalls = 64;

// gRPC's generated service would read and parse a request before we could see who sent it, or how
// much memory it would take. So each call is registered as a stream of bytes in both directions,
// which is the same on the wire.
class Service final : public grpc::Service {
 public:
  Service(const ServerOptions& options, const RpcServer::Backend& backend);

  // Refuses new calls, and waits up to `grace` for the others.
  void Drain(std::chrono::milliseconds grace);

 private:
  class Exchange;
  using Handler = std::function<absl::Status(Exchange&)>;

  enum class Weight : uint8_t {
    kLight,  // Served even when memory is short, so that sessions can be listed and deleted.
    kHeavy,
    kWatch  // It has a limit of its own, and no end.
  };

  template <typename Request, typename Reply>
  void Add(absl::Status (Api::*method)(const Call&, const Request&, Reply&),
           Weight weight = Weight::kHeavy);
  void Register(const std::string& name, Weight weight, const Handler& handle);
  absl::Status Serve(Exchange& exchange, Weight weight, const Handler& handle);

  const ServerOptions options_;
  const RpcServer::Backend backend_;
  std::deque<std::string> paths_;  // gRPC keeps pointers to them.
  std::atomic<int> open_calls_ = 0;
  std::atomic<int> counted_calls_ = 0;  // Those that --max-calls limits.
};

}  // namespace sapwood
