#include "server/rpc/service.h"

#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/impl/rpc_service_method.h>
#include <grpcpp/support/method_handler.h>
#include <grpcpp/support/sync_stream.h>

#include <mutex>
#include <new>
#include <thread>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "proto/schema/status_macros.h"
#include "server/api/api.h"
#include "server/guard/message_size.h"
#include "server/log/log.h"
#include "server/metrics.h"

namespace sapwood {
namespace {

using Clock = std::chrono::steady_clock;
using Stream = grpc::ServerReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;
using google::protobuf::Message;

// Numbers take up to this many times their bytes on the wire.
constexpr int kParsedBytesPerRequestByte = 4;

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

LogLevel LevelOf(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kInternal:
    case absl::StatusCode::kDataLoss:
      return LogLevel::kError;
    case absl::StatusCode::kResourceExhausted:
    case absl::StatusCode::kUnavailable:
    case absl::StatusCode::kUnauthenticated:
    case absl::StatusCode::kPermissionDenied:
      return LogLevel::kWarning;
    default:
      return LogLevel::kDebug;
  }
}

template <typename Reply>
struct StreamOf : std::false_type {};
template <typename Response>
struct StreamOf<const Send<Response>> : std::true_type {};

}  // namespace

// One call, from its headers to its status.
class Service::Exchange {
 public:
  Exchange(const Service& service, grpc::ServerContext& context, Stream& stream)
      : service_(service), context_(context), stream_(stream) {}

  const Call& call() const { return call_; }
  // Why the server itself ended the call, if it did.
  const absl::Status& interruption() const { return interruption_; }

  absl::Status Begin(bool yields_memory) {
    yields_memory_ = yields_memory;
    token_generation_ = service_.backend_.tokens.generation();
    ASSIGN_OR_RETURN(call_.caller, Authenticate());
    call_.servers =
        absl::StrSplit(Header("sapwood-servers"), absl::ByAnyChar(", "), absl::SkipEmpty());
    call_.is_cancelled = [this] { return IsCancelled(); };
    return yields_memory ? service_.backend_.memory.Check({}) : absl::OkStatus();
  }

  absl::Status Read(Message& request) {
    const int64_t most_mb = service_.options_.max_request_mb;
    grpc::ByteBuffer buffer;
    if (!stream_.Read(&buffer)) {
      return absl::ResourceExhaustedError(
          absl::StrCat("the request is cut short or larger than ", most_mb, " MiB"));
    }
    grpc::Slice bytes;
    if (!buffer.DumpToSingleSlice(&bytes).ok())
      return absl::InvalidArgumentError("the request cannot be read");
    buffer.Clear();
    const MessageBudget budget = {(kParsedBytesPerRequestByte * most_mb + 1) << 20,
                                  service_.options_.max_nesting};
    return ParseWithin(budget, "the request",
                       {reinterpret_cast<const char*>(bytes.begin()), bytes.size()}, request);
  }

  // The last message leaves with the status.
  absl::Status Write(const Message& response, bool is_last) {
    grpc::ByteBuffer buffer;
    bool owned = false;
    if (!grpc::SerializationTraits<Message>::Serialize(response, &buffer, &owned).ok()) {
      return absl::ResourceExhaustedError("the reply is too large to send");
    }
    grpc::WriteOptions options;
    if (is_last) options.set_last_message();
    return stream_.Write(buffer, options) ? absl::OkStatus()
                                          : absl::CancelledError("the client has gone");
  }

  // For the log, which takes only what has the form of one of our ids: a token pasted into the
  // wrong field must not reach it.
  void NoteSession(const std::string& id) {
    const std::string& name = service_.options_.name;
    if (id.size() == name.size() + 1 + kIdLetters && id.starts_with(name + "_")) session_id_ = id;
  }

  void Record(const std::string& method, const absl::Status& status) const {
    const double seconds = std::chrono::duration<double>(Clock::now() - start_).count();
    service_.backend_.metrics.RecordCall(method, status.code(), seconds);
    const LogLevel level = LevelOf(status.code());
    if (!IsLogged(level)) return;
    // Messages quote what the client sent. The log has them up to the first quotation.
    const absl::string_view error =
        level == LogLevel::kDebug ? "" : status.message().substr(0, status.message().find('"'));
    Log(level, "call",
        {{"method", method},
         {"code", absl::StatusCodeToString(status.code())},
         {"seconds", seconds},
         {"caller", call_.caller.name},
         {"session", session_id_},
         {"peer", context_.peer()},
         {"error", std::string(error)}});
  }

 private:
  std::string Header(const char* name) const {
    const auto found = context_.client_metadata().find(name);
    if (found == context_.client_metadata().end()) return "";
    return {found->second.data(), found->second.size()};
  }

  absl::StatusOr<Caller> Authenticate() const {
    return service_.backend_.tokens.Authenticate(Header("authorization"));
  }

  // Asking gRPC polls its sockets, so the engine's many threads share one answer a millisecond.
  bool IsCancelled() {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock || cancelled_ || Clock::now() < next_poll_) return cancelled_;
    if (yields_memory_) interruption_ = service_.backend_.memory.Check(Clock::now() - start_);
    const int generation = service_.backend_.tokens.generation();
    if (std::exchange(token_generation_, generation) != generation) {
      const absl::StatusOr<Caller> caller = Authenticate();
      if (!caller.ok() || *caller != call_.caller)
        interruption_ = absl::UnauthenticatedError("the token was withdrawn");
    }
    cancelled_ = !interruption_.ok() || context_.IsCancelled();
    next_poll_ = Clock::now() + std::chrono::milliseconds(1);
    return cancelled_;
  }

  const Service& service_;
  grpc::ServerContext& context_;
  Stream& stream_;
  const Clock::time_point start_ = Clock::now();
  Call call_;
  std::string session_id_;
  bool yields_memory_ = false;
  std::atomic<bool> cancelled_ = false;

  std::mutex mutex_;  // Guards all that follows, while the call runs.
  Clock::time_point next_poll_;
  int token_generation_ = 0;
  absl::Status interruption_;
};

template <typename Request, typename Reply>
void Service::Add(absl::Status (Api::*method)(const Call&, const Request&, Reply&), Weight weight) {
  const std::string name(absl::StripSuffix(Request::descriptor()->name(), "Request"));
  Register(name, weight, [&api = backend_.api, method](Exchange& exchange) {
    Request request;
    RETURN_IF_ERROR(exchange.Read(request));
    if constexpr (requires { request.session_id(); }) exchange.NoteSession(request.session_id());
    RETURN_IF_ERROR(api.Admit(exchange.call(), request));
    if constexpr (StreamOf<Reply>::value) {
      return (api.*method)(exchange.call(), request, [&exchange](const Message& response) {
        return exchange.Write(response, /*is_last=*/false);
      });
    } else {
      Reply response;
      RETURN_IF_ERROR((api.*method)(exchange.call(), request, response));
      return exchange.Write(response, /*is_last=*/true);
    }
  });
}

Service::Service(const ServerOptions& options, const RpcServer::Backend& backend)
    : options_(options), backend_(backend) {
  Add(&Api::GetServerInfo, Weight::kLight);
  Add(&Api::ListSpecies, Weight::kLight);
  Add(&Api::GetSpecies, Weight::kLight);
  Add(&Api::ReadScene);
  Add(&Api::CreateSession);
  Add(&Api::GetSession, Weight::kLight);
  Add(&Api::ListSessions, Weight::kLight);
  Add(&Api::RenameSession);
  Add(&Api::DeleteSession, Weight::kLight);
  Add(&Api::ForkSession);
  Add(&Api::Undo);
  Add(&Api::SaveSession);
  Add(&Api::Upload);
  Add(&Api::LoadSession);
  Add(&Api::Step);
  Add(&Api::Edit);
  Add(&Api::Play);
  Add(&Api::Pause, Weight::kLight);
  Add(&Api::GetPlant);
  Add(&Api::GetSoil);
  Add(&Api::GetMesh);
  Add(&Api::Export);
  Add(&Api::Render);
  Add(&Api::Watch, Weight::kWatch);
  Add(&Api::Generate);
  Add(&Api::GetLandmarks);
  Add(&Api::AnalyseShapes);
  Add(&Api::Backup, Weight::kLight);
  Add(&Api::CheckStore, Weight::kLight);
}

void Service::Register(const std::string& name, Weight weight, const Handler& handle) {
  const auto serve = [name, weight, handle](Service* service, grpc::ServerContext* context,
                                            Stream* stream) {
    ++service->open_calls_;
    const absl::Cleanup leave = [service] { --service->open_calls_; };
    Exchange exchange(*service, *context, *stream);
    absl::Status status;
    try {
      status = service->Serve(exchange, weight, handle);
    } catch (const std::bad_alloc&) {
      status = absl::ResourceExhaustedError("the server ran out of memory");
    } catch (const std::exception& error) {
      status = absl::InternalError(error.what());
    }
    exchange.Record(name, status);
    return ToGrpc(status);
  };
  using grpc::internal::RpcMethod;
  using Bytes = grpc::ByteBuffer;
  AddMethod(new grpc::internal::RpcServiceMethod(
      paths_.emplace_back(absl::StrCat("/", kServiceName, "/", name)).c_str(),
      RpcMethod::BIDI_STREAMING,
      new grpc::internal::BidiStreamingHandler<Service, Bytes, Bytes>(serve, this)));
}

absl::Status Service::Serve(Exchange& exchange, Weight weight, const Handler& handle) {
  if (backend_.api.draining()) return absl::UnavailableError("the server is stopping");
  RETURN_IF_ERROR(exchange.Begin(/*yields_memory=*/weight == Weight::kHeavy));
  if (weight == Weight::kWatch) RETURN_IF_ERROR(backend_.memory.Check({}));
  const int counts = weight == Weight::kWatch ? 0 : 1;
  const int calls = counted_calls_ += counts;
  const absl::Cleanup leave = [&] { counted_calls_ -= counts; };
  if (calls > options_.max_calls + (weight == Weight::kHeavy ? 0 : kSpareLightCalls)) {
    return absl::ResourceExhaustedError(absl::StrCat(
        options_.max_calls, " calls are running or waiting, which is the most allowed; try again"));
  }
  const absl::Status status = handle(exchange);
  return absl::IsCancelled(status) && !exchange.interruption().ok() ? exchange.interruption()
                                                                    : status;
}

void Service::Drain(std::chrono::milliseconds grace) {
  backend_.api.Drain();
  const Clock::time_point deadline = Clock::now() + grace;
  while (open_calls_ > 0 && Clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

}  // namespace sapwood
