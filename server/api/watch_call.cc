#include <algorithm>
#include <chrono>
#include <thread>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"
#include "server/api/api.h"

namespace sapwood {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kPollPeriod{200};
constexpr std::chrono::seconds kHeartbeatPeriod{5};

absl::Status CheckRequest(const v1::WatchRequest& request) {
  const double rate = request.max_frames_per_second();
  if (rate != 0 && !(rate >= 0.001 && rate <= 1000)) {
    return absl::InvalidArgumentError(
        absl::StrCat("max_frames_per_second is ", rate, "; it must be 0, or from 0.001 to 1000"));
  }
  if (v1::LevelOfDetail_IsValid(request.lod())) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("lod is ", request.lod(), "; it must be 0 to 3"));
}

// What one client holds, and how it is brought up to date.
class Watcher {
 public:
  Watcher(const v1::WatchRequest& request, const Session& session, std::shared_ptr<Feed> feed,
          LookCache& looks, const Send<v1::WatchResponse>& send)
      : request_(request),
        session_(session),
        feed_(std::move(feed)),
        looks_(looks),
        send_(send),
        held_(feed_->Recall(session, request.resume_token())) {}

  uint64_t sequence() const { return sequence_; }
  Clock::time_point next_frame_due() const { return next_frame_due_; }

  absl::Status SendFrame() {
    if (request_.max_frames_per_second() > 0) {
      const std::chrono::duration<double> period(1 / request_.max_frames_per_second());
      next_frame_due_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(period);
    }
    const Feed::Update update = feed_->Advance(session_, held_.get());
    if (!request_.omit_looks()) RETURN_IF_ERROR(SendNewLooks(*update.table));
    held_ = update.table;
    sequence_ = update.sequence;
    return SendAll(*update.messages);
  }

  absl::Status SendHeartbeatIfQuiet() {
    if (Clock::now() - last_sent_ < kHeartbeatPeriod) return absl::OkStatus();
    last_sent_ = Clock::now();
    return send_({});
  }

 private:
  absl::Status SendNewLooks(const SceneTable& table) {
    for (const auto& [id, source] : table.looks) {
      if (held_ && held_->looks.contains(id)) continue;
      ASSIGN_OR_RETURN(const auto messages, looks_.Get(source, request_.lod()));
      RETURN_IF_ERROR(SendAll(*messages));
    }
    return absl::OkStatus();
  }

  absl::Status SendAll(const std::vector<v1::Frame>& messages) {
    for (const v1::Frame& frame : messages) {
      v1::WatchResponse response;
      *response.mutable_frame() = frame;
      RETURN_IF_ERROR(send_(response));
    }
    last_sent_ = Clock::now();
    return absl::OkStatus();
  }

  const v1::WatchRequest& request_;
  const Session& session_;
  const std::shared_ptr<Feed> feed_;
  LookCache& looks_;
  const Send<v1::WatchResponse>& send_;
  std::shared_ptr<const SceneTable> held_;  // Null until the client holds anything.
  uint64_t sequence_ = 0;
  Clock::time_point next_frame_due_;
  Clock::time_point last_sent_;
};

}  // namespace

absl::Status Api::Watch(const Call& call, const v1::WatchRequest& request,
                        const Send<v1::WatchResponse>& send) {
  RETURN_IF_ERROR(CheckRequest(request));
  const absl::Cleanup leave = [this] { --watchers_; };
  if (++watchers_ > options_.max_watchers) {
    return absl::ResourceExhaustedError(
        absl::StrCat(options_.max_watchers, " clients are watching, which is the most allowed"));
  }
  ASSIGN_OR_RETURN(const std::shared_ptr<Session> session, OpenSession(request.session_id()));
  Watcher watcher(request, *session, feeds_.For(request.session_id(), request.light()), looks_,
                  send);
  while (!draining_) {
    RETURN_IF_ERROR(CheckCancelled(call.is_cancelled));
    ASSIGN_OR_RETURN(const bool changed, session->AwaitNewer(watcher.sequence(), kPollPeriod));
    if (changed && Clock::now() >= watcher.next_frame_due()) {
      RETURN_IF_ERROR(watcher.SendFrame());
      continue;
    }
    RETURN_IF_ERROR(watcher.SendHeartbeatIfQuiet());
    if (changed) {
      std::this_thread::sleep_until(std::min(watcher.next_frame_due(), Clock::now() + kPollPeriod));
    }
  }
  return absl::UnavailableError("the server is stopping");
}

}  // namespace sapwood
