// gRPC-Web, by forwarding each call's frames to the gRPC server.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace grpc {
class Channel;
}

namespace sapwood {

// The one message of a request's body.
absl::StatusOr<std::string_view> UnframeRequest(std::string_view body);

// The frame that ends a response.
std::string TrailerFrame(const absl::Status& status);

// One call in flight. Destroying it cancels the call.
class GrpcWebCall {
 public:
  // `path` is "/package.Service/Method". `headers` have lower-case names.
  GrpcWebCall(const std::shared_ptr<grpc::Channel>& channel, const std::string& path,
              const std::map<std::string, std::string>& headers, std::string_view message);
  ~GrpcWebCall();

  // The next frame of the response; empty if none came within a quarter of a second, which gives
  // the caller a chance to see that its client has gone.
  std::string NextFrame();
  // Whether the trailer has been returned.
  bool finished() const;

 private:
  struct State;
  const std::unique_ptr<State> state_;
};

}  // namespace sapwood
