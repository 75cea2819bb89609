// Making output inside the output gate, and sending it outside.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "engine/core/cancellation.h"
#include "engine/formats/file_sink.h"
#include "sapwood/v1/service.pb.h"
#include "server/sessions/gate.h"

namespace sapwood {

// A place in the gate that is given up while the client reads, so a slow client delays nobody.
class OutputTurn {
 public:
  OutputTurn(Gate& gate, const IsCancelled& is_cancelled)
      : gate_(gate), is_cancelled_(is_cancelled) {}

  absl::Status Begin();
  absl::Status Outside(const std::function<absl::Status()>& send);

 private:
  Gate& gate_;
  const IsCancelled& is_cancelled_;
  Gate::Pass pass_;
};

// Cuts files into FileChunk messages.
class ChunkSink final : public FileSink {
 public:
  // `send` may move from its argument.
  ChunkSink(OutputTurn& turn, std::function<absl::Status(v1::FileChunk&)> send)
      : turn_(turn), send_(std::move(send)) {}

  absl::Status Open(const std::string& name) override;
  absl::Status Write(std::string_view bytes) override;
  // Sends what is left of the last file.
  absl::Status Finish();

 private:
  absl::Status Flush();

  OutputTurn& turn_;
  const std::function<absl::Status(v1::FileChunk&)> send_;
  std::string name_;  // Empty while no file is open.
  uint64_t offset_ = 0;
  std::string pending_;
};

}  // namespace sapwood
