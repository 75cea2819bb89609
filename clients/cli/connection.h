#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "clients/cli/arguments.h"

namespace google::protobuf {
class Message;
}
namespace grpc {
class Channel;
}

namespace sapwood::cli {

class PrivateServer;

// The way to a server. A request's type names the call: a StepRequest goes to Step.
class Connection {
 public:
  using Message = google::protobuf::Message;

  // To the server that was named; else, for sessions, to the one running on the data folder; else
  // to a private one.
  static absl::StatusOr<std::unique_ptr<Connection>> Open(const ServerArguments& arguments,
                                                          bool needs_sessions);
  ~Connection();

  bool is_private() const { return private_server_ != nullptr; }

  // Reads each reply into `response`, then calls `on_reply`, whose error cancels the call.
  absl::Status Call(const Message& request, Message& response,
                    const std::function<absl::Status()>& on_reply = nullptr);

 private:
  Connection();

  std::unique_ptr<PrivateServer> private_server_;
  std::string address_;
  ServerArguments arguments_;
  std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace sapwood::cli
