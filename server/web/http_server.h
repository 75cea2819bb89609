// The HTTP port: the viewer, gRPC-Web, /metrics and the probes.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/options.h"

namespace grpc {
class Channel;
}

namespace sapwood {

class HttpServer {
 public:
  struct Backend {
    std::shared_ptr<grpc::Channel> channel;
    std::function<std::string()> scrape_metrics;
    std::function<bool()> is_ready;
    // Takes the Authorization header.
    std::function<absl::Status(const std::string&)> authenticate;
  };

  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const ServerOptions& options,
                                                           Backend backend);
  // Stops listening, and waits for the requests in progress.
  virtual ~HttpServer() = default;

  // With the port that was really taken.
  virtual std::string url() const = 0;
};

}  // namespace sapwood
