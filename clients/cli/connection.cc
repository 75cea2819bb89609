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
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "clients/cli/files.h"
#include "clients/cli/private_server.h"
#include "proto/schema/default_data_folder.h"
#include "proto/schema/status_macros.h"

namespace sapwood::cli {
namespace {

using Message = Connection::Message;

bool UsesTls(const ServerArguments& server, const std::string& address) {
  return (server.tls || !server.ca_file.empty()) && !address.starts_with("unix:");
}

absl::StatusOr<std::shared_ptr<grpc::Channel>> MakeChannel(const ServerArguments& server,
                                                           const std::string& address) {
  grpc::ChannelArguments arguments;
  for (const char* local : {"localhost:", "127.", "[::1]:"}) {
    if (address.starts_with(local)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  }
  if (!UsesTls(server, address))
    return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
  grpc::SslCredentialsOptions tls;
  if (!server.ca_file.empty()) {
    ASSIGN_OR_RETURN(tls.pem_root_certs, ReadFile(server.ca_file));
    if (!absl::StrContains(tls.pem_root_certs, "-----BEGIN CERTIFICATE-----")) {
      return absl::InvalidArgumentError("--ca-file: " + server.ca_file +
                                        " holds no PEM certificate");
    }
  }
  return grpc::CreateCustomChannel(address, grpc::SslCredentials(tls), arguments);
}

// gRPC aborts on a header that is not printable.
bool FitsHeader(const std::string& text) {
  return !text.empty() && text.size() <= 4096 && std::ranges::all_of(text, absl::ascii_isgraph);
}

// Empty if the request has no such field.
std::string FieldOf(const Message& request, const char* name) {
  const auto* field = request.GetDescriptor()->FindFieldByName(name);
  return field != nullptr ? request.GetReflection()->GetString(request, field) : "";
}

void AddHeaders(const ServerArguments& server, const Message& request,
                grpc::ClientContext& context) {
  if (!server.token.empty()) context.AddMetadata("authorization", "Bearer " + server.token);
  // A proxy in front of several servers routes by these two.
  std::string route = server.name;
  for (const char* name : {"session_id", "upload_id", "page_token"}) {
    if (std::string id = FieldOf(request, name); !id.empty()) route = std::move(id);
  }
  if (FitsHeader(route)) context.AddMetadata("sapwood-session", route);
  if (const std::string id = FieldOf(request, "request_id"); !id.empty()) {
    context.AddMetadata("sapwood-request", absl::BytesToHexString(id.substr(0, 128)));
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
  connection->arguments_ = arguments;
  absl::StripAsciiWhitespace(&connection->arguments_.token);
  if (!arguments.token.empty() && !FitsHeader(connection->arguments_.token)) {
    return absl::InvalidArgumentError("the token must be printable ASCII, without spaces");
  }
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
  ASSIGN_OR_RETURN(connection->channel_, MakeChannel(arguments, address));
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
  AddHeaders(arguments_, request, context);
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
  if (status.error_code() == grpc::UNAUTHENTICATED && arguments_.token.empty()) {
    return absl::UnauthenticatedError(status.error_message() + "; set SAPWOOD_TOKEN");
  }
  if (status.error_code() != grpc::UNAVAILABLE) {
    return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
  }
  if (!reached) {
    const bool refused = absl::StrContains(status.error_message(), "Connection refused") ||
                         absl::StrContains(status.error_message(), "DNS");
    const char* hint = refused ? ""
                       : UsesTls(arguments_, address_)
                           ? " with a certificate that is trusted for that name; see --ca-file"
                           : " without TLS; see --tls and --ca-file";
    return absl::UnavailableError("no sapwood-server answers at " + address_ + hint);
  }
  return absl::UnavailableError("the server stopped answering: " + status.error_message());
}

}  // namespace sapwood::cli
