#include "server/rpc/rpc_server.h"

#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>

#include <atomic>
#include <cstdlib>
#include <mutex>
#include <new>
#include <thread>

#include "sapwood/v1/service.grpc.pb.h"
#include "server/address.h"
#include "server/api/api.h"
#include "server/metrics.h"

namespace sapwood {
namespace {

using Clock = std::chrono::steady_clock;

// Asking gRPC polls its sockets, so the engine's many threads share one answer a millisecond.
class CancellationProbe {
 public:
  explicit CancellationProbe(grpc::ServerContext& context) : context_(context) {}

  bool IsCancelled() {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (lock && !cancelled_ && Clock::now() >= next_poll_) {
      cancelled_ = context_.IsCancelled();
      next_poll_ = Clock::now() + std::chrono::milliseconds(1);
    }
    return cancelled_;
  }

 private:
  grpc::ServerContext& context_;
  std::mutex mutex_;
  Clock::time_point next_poll_;  // Guarded by mutex_.
  std::atomic<bool> cancelled_ = false;
};

// The codes have the same numbers. The message travels in a header, which clients limit to 8 KiB.
grpc::Status ToGrpc(const absl::Status& status) {
  constexpr size_t kLongestMessage = 2000;
  std::string message(status.message());
  if (message.size() > kLongestMessage) {
    size_t end = kLongestMessage;
    while (end > 0 && (message[end] & 0xC0) == 0x80) --end;  // Not within a UTF-8 character.
    message = message.substr(0, end) + "...";
  }
  return {static_cast<grpc::StatusCode>(status.code()), message};
}

template <typename Response>
Send<Response> SendTo(grpc::ServerWriter<Response>& writer) {
  return [&writer](const Response& response) {
    return writer.Write(response) ? absl::OkStatus() : absl::CancelledError("the client has gone");
  };
}

#define SAPWOOD_UNARY(Method)                                                               \
  grpc::Status Method(grpc::ServerContext* context, const v1::Method##Request* request,     \
                      v1::Method##Response* response) override {                            \
    return Serve(#Method, *context,                                                         \
                 [&](const Call& call) { return api_.Method(call, *request, *response); }); \
  }

#define SAPWOOD_STREAM(Method)                                                                    \
  grpc::Status Method(grpc::ServerContext* context, const v1::Method##Request* request,           \
                      grpc::ServerWriter<v1::Method##Response>* writer) override {                \
    return Serve(#Method, *context,                                                               \
                 [&](const Call& call) { return api_.Method(call, *request, SendTo(*writer)); }); \
  }

void Configure(const ServerOptions& options, grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(static_cast<int>(options.max_request_mb << 20));
  // Otherwise a second server would silently share the port, and get half of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Finds watchers whose machine has gone, and lets clients check on us in the same way.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 8);
}

}  // namespace

class RpcServer::Service final : public v1::SimulationService::Service {
 public:
  Service(Api& api, Metrics& metrics) : api_(api), metrics_(metrics) {}

  // Refuses new calls, and waits up to `grace` for the others.
  void Drain(std::chrono::milliseconds grace) {
    api_.Drain();
    const Clock::time_point deadline = Clock::now() + grace;
    while (calls_ > 0 && Clock::now() < deadline) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
  }

  SAPWOOD_UNARY(GetServerInfo)
  SAPWOOD_UNARY(ListSpecies)
  SAPWOOD_UNARY(GetSpecies)
  SAPWOOD_UNARY(ReadScene)
  SAPWOOD_UNARY(CreateSession)
  SAPWOOD_UNARY(GetSession)
  SAPWOOD_UNARY(ListSessions)
  SAPWOOD_UNARY(RenameSession)
  SAPWOOD_UNARY(DeleteSession)
  SAPWOOD_UNARY(ForkSession)
  SAPWOOD_UNARY(Undo)
  SAPWOOD_STREAM(SaveSession)
  SAPWOOD_UNARY(Upload)
  SAPWOOD_UNARY(LoadSession)
  SAPWOOD_STREAM(Step)
  SAPWOOD_UNARY(Edit)
  SAPWOOD_UNARY(Play)
  SAPWOOD_UNARY(Pause)
  SAPWOOD_STREAM(GetPlant)
  SAPWOOD_STREAM(GetSoil)
  SAPWOOD_STREAM(GetMesh)
  SAPWOOD_STREAM(Export)
  SAPWOOD_STREAM(Render)
  SAPWOOD_STREAM(Watch)
  SAPWOOD_STREAM(Generate)
  SAPWOOD_UNARY(GetLandmarks)
  SAPWOOD_STREAM(AnalyseShapes)

 private:
  grpc::Status Serve(const char* method, grpc::ServerContext& context,
                     const std::function<absl::Status(const Call&)>& handle) {
    const Clock::time_point start = Clock::now();
    CancellationProbe probe(context);
    absl::Status status = absl::UnavailableError("the server is stopping");
    ++calls_;
    try {
      if (!api_.draining()) status = handle({[&probe] { return probe.IsCancelled(); }});
    } catch (const std::bad_alloc&) {
      status = absl::ResourceExhaustedError("the server ran out of memory");
    } catch (const std::exception& error) {
      status = absl::InternalError(error.what());
    }
    --calls_;
    metrics_.RecordCall(method, status.code(),
                        std::chrono::duration<double>(Clock::now() - start).count());
    return ToGrpc(status);
  }

  Api& api_;
  Metrics& metrics_;
  std::atomic<int> calls_ = 0;
};

RpcServer::RpcServer() = default;
RpcServer::~RpcServer() = default;

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(const ServerOptions& options, Api& api,
                                                            Metrics& metrics) {
  // gRPC's own log repeats, at length, the errors that we report.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  std::unique_ptr<RpcServer> server(new RpcServer());
  server->service_ = std::make_unique<Service>(api, metrics);
  grpc::ServerBuilder builder;
  Configure(options, builder);
  int port = 0;
  builder.AddListeningPort(options.listen, grpc::InsecureServerCredentials(), &port);
  builder.RegisterService(server->service_.get());
  server->server_ = builder.BuildAndStart();
  if (server->server_ == nullptr) {
    return absl::UnavailableError("cannot listen on " + options.listen +
                                  ": it is in use or not allowed; pick another with --listen");
  }
  server->server_->GetHealthCheckService()->SetServingStatus(
      v1::SimulationService::service_full_name(), true);
  server->address_ = options.listen.starts_with("unix:")
                         ? options.listen
                         : Address{ParseAddress(options.listen)->host, port}.ToString();
  return server;
}

std::shared_ptr<grpc::Channel> RpcServer::InProcessChannel() {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  return server_->InProcessChannel(arguments);
}

void RpcServer::Stop(std::chrono::milliseconds grace) {
  server_->GetHealthCheckService()->Shutdown();
  service_->Drain(grace);
  // gRPC would also wait for idle clients to hang up, which some never do.
  constexpr std::chrono::milliseconds kTimeToFlush{100};
  server_->Shutdown(std::chrono::system_clock::now() + std::min(grace, kTimeToFlush));
}

}  // namespace sapwood
