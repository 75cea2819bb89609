// Playing: a thread that steps a session in time with the wall clock.
#include <algorithm>
#include <cmath>
#include <new>
#include <utility>

#include "absl/strings/str_cat.h"
#include "engine/core/device.h"
#include "proto/schema/status_macros.h"
#include "server/sessions/records.h"
#include "server/sessions/session.h"
#include "server/sessions/slicing.h"

namespace sapwood {
namespace {

using std::chrono::milliseconds;

constexpr std::chrono::nanoseconds kFramePeriod{1'000'000'000 / 30};
// A world too large to keep up runs slower, and owes nothing for the time that it lost.
constexpr milliseconds kLongestFrame{250};
constexpr milliseconds kCheckpointPeriod{1000};
constexpr milliseconds kUnwatchedGrace{5000};
constexpr double kLongestMotionSeconds = 0.05;
constexpr double kFastestDaysPerSecond = 10'000;

absl::Status CheckPlayback(const v1::Playback& playback, bool in_motion) {
  const double speed = playback.days_per_second();
  if (!((speed > 0 || (speed == 0 && in_motion)) && speed <= kFastestDaysPerSecond)) {
    return absl::InvalidArgumentError(
        absl::StrCat("playback.days_per_second is ", playback.days_per_second(),
                     "; it must be above 0 and at most ", kFastestDaysPerSecond));
  }
  if (!std::isfinite(playback.until_age_days()) || playback.until_age_days() < 0) {
    return absl::InvalidArgumentError(absl::StrCat(
        "playback.until_age_days is ", playback.until_age_days(), "; it must be 0 or more"));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::Session> Session::Play(const v1::Playback& playback,
                                          const IsCancelled& is_cancelled) {
  RETURN_IF_ERROR(CheckPlayback(playback, snapshot()->world.in_motion()));
  ASSIGN_OR_RETURN(const Gate::Pass pass, EnterAsWriter(is_cancelled));
  if (playback.days_per_second() > 0 && !open_gesture_.empty()) {
    RETURN_IF_ERROR(Checkpoint());
    open_gesture_.clear();
    history_ends_in_play_ = false;
  }
  if (!playback_) {
    if (context_.playing >= context_.max_playing) {
      return absl::ResourceExhaustedError(absl::StrCat(
          context_.max_playing, " sessions are playing, which is the most allowed; pause one"));
    }
    last_checkpoint_ = Clock::now();
    const std::lock_guard lock(mutex_);
    last_watched_ = last_checkpoint_;
  }
  SetPlayback(playback, "");
  if (!std::exchange(player_running_, true)) {
    if (player_.joinable()) player_.join();
    player_ = std::thread(&Session::RunPlayer, this);
  }
  return snapshot()->info;
}

absl::StatusOr<v1::Session> Session::Pause(const IsCancelled& is_cancelled) {
  // With nothing to pause there is no reason to wait for a long step.
  if (const auto current = snapshot(); !current->info.has_playback()) return current->info;
  ASSIGN_OR_RETURN(const Gate::Pass pass, EnterAsWriter(is_cancelled));
  RETURN_IF_ERROR(StopPlaying(absl::OkStatus()));
  return snapshot()->info;
}

void Session::SetPlayback(std::optional<v1::Playback> playback, const std::string& error) {
  context_.playing += int{playback.has_value()} - int{playback_.has_value()};
  playback_ = std::move(playback);
  play_error_ = error;
  Publish(*snapshot());
}

absl::Status Session::StopPlaying(const absl::Status& cause) {
  if (!playback_) return absl::OkStatus();
  absl::Status stored = Checkpoint();
  history_ends_in_play_ = false;
  SetPlayback(std::nullopt, std::string((cause.ok() ? stored : cause).message()));
  return stored;
}

absl::Status Session::Checkpoint() {
  const std::shared_ptr<const Snapshot> live = snapshot();
  if (live->durable) return absl::OkStatus();
  SessionRecord record = *live->record;
  const std::string change = open_gesture_.empty() ? "play" : record.history().rbegin()->change();
  if (history_ends_in_play_ || !open_gesture_.empty()) record.mutable_history()->RemoveLast();
  PushHistory(live->world, change, context_.history_limit, record);
  Receipt unused;
  RETURN_IF_ERROR(Commit(std::move(record), live->world, /*adds_history=*/true, {}, unused));
  history_ends_in_play_ = true;
  last_checkpoint_ = Clock::now();
  return absl::OkStatus();
}

absl::Status Session::PlayFrame(Clock::duration elapsed) {
  RETURN_IF_ERROR(context_.memory.Check(elapsed));
  Snapshot next = *snapshot();
  const std::chrono::duration<double> seconds = std::min<Clock::duration>(elapsed, kLongestFrame);
  const double days_left = playback_->has_until_age_days()
                               ? std::max(0.0, playback_->until_age_days() - next.world.age_days())
                               : INFINITY;
  const double days = std::min(days_left, playback_->days_per_second() * seconds.count());
  ASSIGN_OR_RETURN(const Nanodays target, next.world.TimeAfter(days));
  if (target > next.world.now() || next.world.in_motion()) {
    const auto is_closed = [this] { return closed_.load(); };
    RETURN_IF_ERROR(StepOneSlice(next.world, target, kLongestFrame, /*show=*/true,
                                 context_.simulation, is_closed));
    // Slow motion is smoother than few frames.
    const double motion =
        next.world.in_motion() ? std::min(seconds.count(), kLongestMotionSeconds) : 0;
    RETURN_IF_ERROR(MoveInSlices(next.world, motion, context_.simulation, is_closed, nullptr));
    DescribeWorld(next.world, next.info);
    next.durable = false;
    Publish(next);
  }

  std::unique_lock lock(mutex_);
  const bool abandoned =
      playback_->while_watched() && Clock::now() - last_watched_ > kUnwatchedGrace;
  lock.unlock();
  if (abandoned || (days == days_left && next.world.now() == target)) {
    return StopPlaying(absl::OkStatus());
  }
  return Clock::now() - last_checkpoint_ >= kCheckpointPeriod ? Checkpoint() : absl::OkStatus();
}

void Session::RunPlayer() {
  Clock::time_point last_frame = Clock::now();
  Clock::time_point due = last_frame;
  while (true) {
    due = std::max<Clock::time_point>(due + kFramePeriod, Clock::now());
    std::this_thread::sleep_until(due);
    const Gate::Pass pass = *writer_.Enter(nullptr);
    if (!playback_ || closed_) {
      player_running_ = false;
      return;
    }
    const Clock::time_point now = Clock::now();
    try {
      const absl::Status status = PlayFrame(now - std::exchange(last_frame, now));
      if (!status.ok()) StopPlaying(status).IgnoreError();  // Watchers learn of it by play_error.
    } catch (const std::bad_alloc&) {
      history_ends_in_play_ = false;
      SetPlayback(std::nullopt, "the server ran out of memory");
    } catch (const DeviceError& error) {
      StopPlaying(absl::InternalError(error.what())).IgnoreError();
    }
  }
}

}  // namespace sapwood
