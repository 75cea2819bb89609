#include "server/api/output_turn.h"

#include <algorithm>
#include <utility>

#include "proto/schema/status_macros.h"
#include "server/api/messages.h"

namespace sapwood {

absl::Status OutputTurn::Begin() {
  ASSIGN_OR_RETURN(pass_, gate_.Enter(is_cancelled_));
  return absl::OkStatus();
}

absl::Status OutputTurn::Outside(const std::function<absl::Status()>& send) {
  pass_.reset();
  RETURN_IF_ERROR(send());
  return Begin();
}

absl::Status ChunkSink::Open(const std::string& name) {
  RETURN_IF_ERROR(Finish());
  name_ = name;
  offset_ = 0;
  return absl::OkStatus();
}

absl::Status ChunkSink::Write(std::string_view bytes) {
  while (!bytes.empty()) {
    if (pending_.size() == kChunkBytes) RETURN_IF_ERROR(Flush());
    const size_t count = std::min(bytes.size(), kChunkBytes - pending_.size());
    pending_ += bytes.substr(0, count);
    bytes.remove_prefix(count);
  }
  return absl::OkStatus();
}

absl::Status ChunkSink::Finish() {
  if (name_.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(Flush());
  name_.clear();
  return absl::OkStatus();
}

absl::Status ChunkSink::Flush() {
  v1::FileChunk chunk;
  chunk.set_name(name_);
  chunk.set_offset(offset_);
  offset_ += pending_.size();
  chunk.set_data(std::exchange(pending_, {}));
  return turn_.Outside([&] { return send_(chunk); });
}

}  // namespace sapwood
