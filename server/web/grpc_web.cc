#include "server/web/grpc_web.h"

#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace sapwood {
namespace {

constexpr size_t kHeaderBytes = 5;  // A flag byte, then the length, big-endian.
constexpr char kMessageFlag = 0;
constexpr char kTrailerFlag = static_cast<char>(0x80);

std::string FrameHeader(char flag, size_t length) {
  return {flag, static_cast<char>(length >> 24), static_cast<char>(length >> 16),
          static_cast<char>(length >> 8), static_cast<char>(length)};
}

std::string PercentEncoded(absl::string_view text) {
  std::string encoded;
  for (const unsigned char c : text) {
    if (c >= ' ' && c <= '~' && c != '%') {
      encoded += static_cast<char>(c);
    } else {
      absl::StrAppend(&encoded, "%", absl::Hex(c, absl::kZeroPad2));
    }
  }
  return encoded;
}

// Up to eight digits and a unit, such as "500m".
std::optional<std::chrono::duration<double>> ParseTimeout(const std::string& text) {
  static const std::map<char, double> seconds = {{'H', 3600}, {'M', 60},   {'S', 1},
                                                 {'m', 1e-3}, {'u', 1e-6}, {'n', 1e-9}};
  uint32_t count = 0;
  if (text.size() < 2 || !seconds.contains(text.back()) ||
      !absl::SimpleAtoi(text.substr(0, text.size() - 1), &count)) {
    return std::nullopt;
  }
  constexpr double kYear = 365 * 86400;  // Far longer would overflow the clock.
  return std::chrono::duration<double>(std::min(count * seconds.at(text.back()), kYear));
}

}  // namespace

absl::StatusOr<std::string_view> UnframeRequest(std::string_view body) {
  if (body.size() >= kHeaderBytes &&
      body.starts_with(FrameHeader(kMessageFlag, body.size() - kHeaderBytes))) {
    return body.substr(kHeaderBytes);
  }
  return absl::InvalidArgumentError("the body must be exactly one uncompressed gRPC-Web frame");
}

std::string TrailerFrame(const absl::Status& status) {
  const std::string lines =
      absl::StrCat("grpc-status: ", static_cast<int>(status.code()),
                   "\r\ngrpc-message: ", PercentEncoded(status.message()), "\r\n");
  return FrameHeader(kTrailerFlag, lines.size()) + lines;
}

// One operation is pending at a time, so tags carry nothing.
struct GrpcWebCall::State {
  bool Await() {
    void* tag = nullptr;
    bool ok = false;
    return queue.Next(&tag, &ok) && ok;
  }

  absl::Status Finish() {
    grpc::Status status;
    stream->Finish(&status, this);
    Await();
    finished = true;
    return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
  }

  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream;
  grpc::ByteBuffer message;
  bool reading = false;
  bool finished = false;
};

GrpcWebCall::GrpcWebCall(const std::shared_ptr<grpc::Channel>& channel, const std::string& path,
                         const std::map<std::string, std::string>& headers,
                         std::string_view message)
    : state_(std::make_unique<State>()) {
  State& state = *state_;
  if (const auto header = headers.find("grpc-timeout"); header != headers.end()) {
    if (const auto timeout = ParseTimeout(header->second)) {
      state.context.set_deadline(std::chrono::system_clock::now() +
                                 std::chrono::duration_cast<std::chrono::nanoseconds>(*timeout));
    }
  }
  for (const char* name : {"authorization", "sapwood-servers"}) {
    const auto header = headers.find(name);
    // gRPC aborts the process on a value that is not printable.
    if (header != headers.end() && std::ranges::all_of(header->second, absl::ascii_isprint)) {
      state.context.AddMetadata(name, header->second);
    }
  }
  state.stream = grpc::GenericStub(channel).PrepareCall(&state.context, path, &state.queue);
  state.stream->StartCall(&state);
  if (!state.Await()) return;
  const grpc::Slice slice(message.data(), message.size());
  state.stream->WriteLast(grpc::ByteBuffer(&slice, 1), {}, &state);
  state.Await();
}

GrpcWebCall::~GrpcWebCall() {
  State& state = *state_;
  if (!state.finished) {
    state.context.TryCancel();
    if (state.reading) state.Await();
    state.Finish().IgnoreError();
  }
  state.queue.Shutdown();
  state.Await();
}

std::string GrpcWebCall::NextFrame() {
  State& state = *state_;
  if (!std::exchange(state.reading, true)) state.stream->Read(&state.message, &state);
  void* tag = nullptr;
  bool received = false;
  const auto deadline = std::chrono::system_clock::now() + std::chrono::milliseconds(250);
  if (state.queue.AsyncNext(&tag, &received, deadline) == grpc::CompletionQueue::TIMEOUT) return "";
  state.reading = false;
  if (!received) return TrailerFrame(state.Finish());

  std::string frame = FrameHeader(kMessageFlag, state.message.Length());
  std::vector<grpc::Slice> slices;
  if (state.message.Dump(&slices).ok()) {
    for (const grpc::Slice& slice : slices)
      frame.append(reinterpret_cast<const char*>(slice.begin()), slice.size());
  }
  state.message.Clear();
  return frame;
}

bool GrpcWebCall::finished() const { return state_->finished; }

}  // namespace sapwood
