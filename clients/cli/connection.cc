#include "clients/cli/connection.h"

#include <google/protobuf/message.h>
#include <grpc/grpc.h>
#include <grpc/support/log.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <algorithm>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "clients/cli/private_server.h"
#include "engine/core/status_macros.h"
#include "server/default_data_folder.h"

namespace sapwood::cli {
namespace {

using Message = Connection::Message;

std::shared_ptr<grpc::Channel> MakeChannel(const std::string& address) {
  grpc::ChannelArguments arguments;
  for (const char* local : {"localhost:", "127.", "[::1]:"}) {
    if (address.starts_with(local)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  }
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

// A proxy in front of several servers routes by this header.
void AddRoutingHeader(const Message& request, grpc::ClientContext& context) {
  for (const char* name : {"session_id", "upload_id"}) {
    const auto* field = request.GetDescriptor()->FindFieldByName(name);
    if (field == nullptr) continue;
    const std::string id = request.GetReflection()->GetString(request, field);
    if (!id.empty() && id.size() < 100 && std::ranges::all_of(id, absl::ascii_isgraph)) {
      context.AddMetadata("sapwood-session", id);
    }
  }
}

}  // namespace

Connection::Connection() = default;
Connection::~Connection() = default;

absl::StatusOr<std::unique_ptr<Connection>> Connection::Open(const ServerArguments& arguments,
                                                             bool needs_sessions) {
  // gRPC's own log repeats, at length, the errors that we report.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
  grpc_init();  // Never undone: gRPC can take ten seconds to wind down its own threads.
  std::unique_ptr<Connection> connection(new Connection());
  std::string& address = connection->address_ = arguments.address;
  std::string data_folder;
  if (address.empty() && needs_sessions) {
    data_folder = arguments.data.empty() ? DefaultDataFolder() : arguments.data;
    address = AddressOfServerOn(data_folder);
  }
  if (address.empty()) {
    ASSIGN_OR_RETURN(connection->private_server_, PrivateServer::Start(arguments, data_folder));
    address = connection->private_server_->address();
  }
  connection->channel_ = MakeChannel(address);
  return connection;
}

absl::Status Connection::Call(const Message& request, Message& response,
                              const std::function<absl::Status()>& on_reply) {
  const std::string method =
      absl::StrCat("/sapwood.v1.SimulationService/",
                   absl::StripSuffix(request.GetDescriptor()->name(), "Request"));
  grpc::CompletionQueue queue;
  const auto await = [&queue] {
    void* tag = nullptr;
    bool ok = false;
    return queue.Next(&tag, &ok) && ok;
  };
  grpc::ClientContext context;
  AddRoutingHeader(request, context);
  const auto stream =
      grpc::TemplatedGenericStub<Message, Message>(channel_).PrepareCall(&context, method, &queue);
  stream->StartCall(this);
  const bool reached = await();
  if (private_server_) private_server_->RemoveSocket();

  absl::Status failure;
  if (reached) {
    stream->WriteLast(request, {}, this);
    await();
    while (failure.ok()) {
      stream->Read(&response, this);
      if (!await()) break;
      if (on_reply) failure = on_reply();
    }
    if (!failure.ok()) context.TryCancel();
  }
  grpc::Status status;
  stream->Finish(&status, this);
  await();
  RETURN_IF_ERROR(failure);
  if (status.error_code() != grpc::UNAVAILABLE) {
    return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
  }
  if (!reached) return absl::UnavailableError("no sapwood-server answers at " + address_);
  return absl::UnavailableError("the server stopped answering: " + status.error_message());
}

}  // namespace sapwood::cli
