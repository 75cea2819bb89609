#include "server/rpc/rpc_server.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>

#include <cstdlib>

#include "server/address.h"
#include "server/rpc/service.h"

namespace sapwood {
namespace {

void Configure(const ServerOptions& options, grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(static_cast<int>(options.max_request_mb << 20));
  // Otherwise a second server would silently share the port, and get half of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Finds watchers whose machine has gone, and lets clients check on us in the same way.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 8);
  // Each call has a thread. The service refuses first, with a better message; this holds in a
  // flood.
  grpc::ResourceQuota quota;
  quota.SetMaxThreads(options.max_calls + options.max_watchers + 2 * kSpareLightCalls);
  // gRPC checks a request's size only once all of it has arrived.
  quota.Resize(std::max<size_t>(4 * options.max_request_mb, options.max_memory_mb / 8) << 20);
  builder.SetResourceQuota(quota);
}

std::shared_ptr<grpc::ServerCredentials> Credentials(const ServerOptions& options,
                                                     const TlsIdentity& tls) {
  if (tls.private_key.empty() || options.listen.starts_with("unix:"))
    return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions settings;
  settings.pem_key_cert_pairs.push_back({tls.private_key, tls.certificate_chain});
  return grpc::SslServerCredentials(settings);
}

}  // namespace

RpcServer::RpcServer() = default;
RpcServer::~RpcServer() = default;

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(const ServerOptions& options,
                                                            const TlsIdentity& tls,
                                                            const Backend& backend) {
  // gRPC's own log repeats, at length, the errors that we report. Its traces hold tokens.
  if (std::getenv("GRPC_VERBOSITY") == nullptr || !options.tokens.empty())
    gpr_set_log_function([](gpr_log_func_args*) {});
  google::protobuf::SetLogHandler(nullptr);
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  std::unique_ptr<RpcServer> server(new RpcServer());
  server->service_ = std::make_unique<Service>(options, backend);
  grpc::ServerBuilder builder;
  Configure(options, builder);
  int port = 0;
  builder.AddListeningPort(options.listen, Credentials(options, tls), &port);
  builder.RegisterService(server->service_.get());
  server->server_ = builder.BuildAndStart();
  if (server->server_ == nullptr) {
    return absl::UnavailableError("cannot listen on " + options.listen +
                                  ": it is in use or not allowed; pick another with --listen");
  }
  server->server_->GetHealthCheckService()->SetServingStatus(kServiceName, true);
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
