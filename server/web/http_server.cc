#include "server/web/http_server.h"

#include <httplib.h>

#include <atomic>
#include <thread>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"
#include "server/address.h"
#include "server/web/connection_threads.h"
#include "server/web/grpc_web.h"
#include "server/web/origin_policy.h"
#include "server/web/viewer_files.h"

namespace sapwood {
namespace {

using httplib::Request;
using httplib::Response;
using Routing = httplib::Server::HandlerResponse;

// Each connection takes a thread. Calls may not take them all, so /healthz always answers.
constexpr int kMostCalls = 192;
constexpr int kThreads = 256;
constexpr char kGrpcWebType[] = "application/grpc-web+proto";
constexpr char kPagePolicy[] =
    "default-src 'self'; img-src 'self' blob: data:; connect-src 'self' blob: data:; "
    "object-src 'none'; base-uri 'none'; frame-ancestors 'none'";

void Reply(Response& response, int status, const std::string& text) {
  response.status = status;
  response.set_content(text + "\n", "text/plain; charset=utf-8");
}

class Server final : public HttpServer {
 public:
  Server(const ServerOptions& options, Address address, Backend backend)
      : address_(std::move(address)),
        policy_{!IsLoopbackHost(address_.host) && options.allowed_hosts.empty(),
                options.allowed_hosts, options.allowed_origins},
        backend_(std::move(backend)),
        most_request_bytes_((options.max_request_mb << 20) + 5),
        is_secure_(!options.tls_certificate.empty()),
        http_(is_secure_ ? std::make_unique<httplib::SSLServer>(options.tls_certificate.c_str(),
                                                                options.tls_key.c_str())
                         : std::make_unique<httplib::Server>()) {
    http_->new_task_queue = [] { return new ConnectionThreads(kThreads); };
    if (is_secure_)
      SSL_CTX_set_min_proto_version(static_cast<httplib::SSLServer&>(*http_).ssl_context(),
                                    TLS1_2_VERSION);
    // Not the default SO_REUSEPORT, with which a second server would silently share the port.
    http_->set_socket_options([](socket_t socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes));
    });
    http_->set_tcp_nodelay(true);
    http_->set_keep_alive_max_count(1000);
    http_->set_keep_alive_timeout(1);  // An idle connection holds up a stop for this long.
    http_->set_payload_max_length(most_request_bytes_);
    AddRoutes();
  }

  ~Server() override {
    if (!listener_.joinable()) return;
    http_->stop();
    listener_.join();
  }

  absl::Status Listen() {
    const int port = address_.port == 0 ? http_->bind_to_any_port(address_.host)
                     : http_->bind_to_port(address_.host, address_.port) ? address_.port
                                                                         : -1;
    if (port < 0) {
      return absl::UnavailableError("cannot listen on " + address_.ToString() +
                                    ": it is in use or not allowed; pick another with --http");
    }
    address_.port = port;
    listener_ = std::thread([this] { http_->listen_after_bind(); });
    // Until it runs, stop() would do nothing.
    while (!http_->is_running()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    return absl::OkStatus();
  }

  std::string url() const override {
    return (is_secure_ ? "https://" : "http://") + address_.ToString() + "/";
  }

 private:
  void AddRoutes() {
    const auto route = [this](void (Server::*handle)(const Request&, Response&)) {
      return [this, handle](const Request& request, Response& response) {
        if (Admit(request, response)) (this->*handle)(request, response);
      };
    };
    // httplib matches paths with std::regex, whose recursion a long path could overflow.
    http_->set_pre_routing_handler([](const Request& request, Response& response) {
      if (request.path.size() <= 256) return Routing::Unhandled;
      Reply(response, 414, "The path is too long.");
      return Routing::Handled;
    });
    // A probe names the server by whatever address it has.
    http_->Get("/livez", [](const Request&, Response& response) { Reply(response, 200, "ok"); });
    http_->Get("/(healthz|readyz)", [this](const Request&, Response& response) {
      backend_.is_ready() ? Reply(response, 200, "ok") : Reply(response, 503, "stopping");
    });
    http_->Get(".*", route(&Server::ServeGet));
    http_->Options(".*", route(&Server::ServePreflight));
    http_->Post(".*",
                [this](const Request& request, Response& response,
                       const httplib::ContentReader& read) { ServePost(request, response, read); });
  }

  bool Admit(const Request& request, Response& response) const {
    response.set_header("X-Content-Type-Options", "nosniff");
    const std::string host = request.get_header_value("Host");
    const std::string origin = request.get_header_value("Origin");
    if (!policy_.AllowsHost(host)) {
      Reply(response, 403, "This server does not go by that name; see --allow-host.");
      return false;
    }
    if (!policy_.AllowsOrigin(origin, host)) {
      Reply(response, 403, "Pages of that origin may not call this server; see --allow-origin.");
      return false;
    }
    if (!origin.empty()) response.set_header("Access-Control-Allow-Origin", origin);
    response.set_header("Vary", "Origin");
    return true;
  }

  void ServePreflight(const Request&, Response& response) {
    response.status = 204;
    response.set_header("Access-Control-Allow-Methods", "POST");
    response.set_header(
        "Access-Control-Allow-Headers",
        "authorization, content-type, grpc-timeout, sapwood-request, sapwood-session, x-grpc-web, "
        "x-user-agent");
    response.set_header("Access-Control-Max-Age", "7200");
  }

  void ServeGet(const Request& request, Response& response) {
    if (request.path == "/metrics") {
      return SendUncompressed(response, "text/plain; version=0.0.4", backend_.scrape_metrics());
    }
    const auto found = files_.find(request.path);
    if (found == files_.end()) {
      return Reply(
          response, 404,
          request.path == "/" ? "The viewer is not built; run ./run build." : "Not found.");
    }
    const StaticFile& file = found->second;
    response.set_header("Content-Security-Policy", kPagePolicy);
    response.set_header("Cache-Control", "no-cache");
    response.set_header("ETag", file.etag);
    if (request.get_header_value("If-None-Match") == file.etag) {
      response.status = 304;
      return;
    }
    SendUncompressed(response, file.media_type, file.bytes);
  }

  // With set_content, httplib would spend a second on Brotli for each load of the viewer.
  static void SendUncompressed(Response& response, const std::string& type, std::string bytes) {
    const size_t size = bytes.size();
    response.set_content_provider(
        size, type,
        [bytes = std::move(bytes)](size_t offset, size_t length, httplib::DataSink& sink) {
          return offset + length <= bytes.size() && sink.write(bytes.data() + offset, length);
        });
  }

  void ServePost(const Request& request, Response& response, const httplib::ContentReader& read) {
    const std::string type = request.get_header_value("Content-Type");
    const bool is_grpc_web = type == kGrpcWebType || type == "application/grpc-web";
    // A refused body is read too, and dropped: left in the socket, it would pass for a request.
    const bool admitted = Admit(request, response);
    const int refusal = response.status;
    absl::Status status = admitted && is_grpc_web
                              ? backend_.authenticate(request.get_header_value("Authorization"))
                              : absl::CancelledError();
    std::string body;
    const absl::Cleanup release = [&] { arriving_bytes_ -= body.size(); };
    status.Update(ReadBody(request, read, status.ok() ? &body : nullptr));
    response.status = admitted ? 200 : refusal;
    if (!admitted) return;
    if (!is_grpc_web) return Reply(response, 415, absl::StrCat("Send ", kGrpcWebType, "."));
    if (status.ok()) status = StartCall(request, body, response);
    if (!status.ok()) response.set_content(TrailerFrame(status), kGrpcWebType);
  }

  // Drops it if `body` is null. Otherwise, all that `body` holds is added to arriving_bytes_.
  absl::Status ReadBody(const Request& request, const httplib::ContentReader& read,
                        std::string* body) {
    constexpr size_t kLargeBodiesAtOnce = 4;
    constexpr size_t kSmallBodyBytes = 64 << 10;
    size_t total = 0;
    bool crowded = false;
    const auto receive = [&](const char* data, size_t size) {
      total += size;
      crowded |=
          total > kSmallBodyBytes && arriving_bytes_ > kLargeBodiesAtOnce * most_request_bytes_;
      if (body != nullptr && !crowded) {
        body->append(data, size);
        arriving_bytes_ += size;
      }
      return total <= most_request_bytes_;
    };
    const bool whole = request.is_multipart_form_data()
                           ? read([](const httplib::MultipartFormData&) { return true; }, receive)
                           : read(receive);
    if (!whole) {
      return absl::ResourceExhaustedError(absl::StrCat("the request is cut short or larger than ",
                                                       most_request_bytes_ >> 20, " MiB"));
    }
    return crowded ? absl::ResourceExhaustedError("too many large requests are arriving; try again")
                   : absl::OkStatus();
  }

  absl::Status StartCall(const Request& request, const std::string& body, Response& response) {
    ASSIGN_OR_RETURN(const std::string_view message, UnframeRequest(body));
    if (!std::ranges::all_of(request.path, absl::ascii_isgraph)) {
      return absl::UnimplementedError("there is no such call");
    }
    if (++calls_ > kMostCalls) {
      --calls_;
      return absl::ResourceExhaustedError(
          absl::StrCat(kMostCalls, " gRPC-Web calls are open, which is the most allowed"));
    }
    std::map<std::string, std::string> headers;
    for (const auto& [name, value] : request.headers) headers[absl::AsciiStrToLower(name)] = value;
    const std::shared_ptr<GrpcWebCall> call(
        new GrpcWebCall(backend_.channel, request.path, headers, message),
        [this](const GrpcWebCall* ended) {
          delete ended;
          --calls_;
        });
    response.set_header("Cache-Control", "no-store");
    response.set_chunked_content_provider(kGrpcWebType, [call](size_t, httplib::DataSink& sink) {
      const std::string frame = call->NextFrame();
      if (frame.empty()) return sink.is_writable();
      if (!sink.write(frame.data(), frame.size())) return false;
      if (call->finished()) sink.done();
      return true;
    });
    return absl::OkStatus();
  }

  Address address_;
  const OriginPolicy policy_;
  const Backend backend_;
  const size_t most_request_bytes_;
  const std::map<std::string, StaticFile> files_ = LoadViewerFiles();
  std::atomic<int> calls_ = 0;
  std::atomic<size_t> arriving_bytes_ = 0;  // Of all the bodies being read.
  const bool is_secure_;
  const std::unique_ptr<httplib::Server> http_;
  std::thread listener_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const ServerOptions& options,
                                                              Backend backend) {
  ASSIGN_OR_RETURN(Address address, ParseAddress(options.http));
  auto server = std::make_unique<Server>(options, std::move(address), std::move(backend));
  RETURN_IF_ERROR(server->Listen());
  return server;
}

}  // namespace sapwood
