// A session in memory: one writer at a time, and readers who never wait for it.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "absl/status/statusor.h"
#include "engine/core/cancellation.h"
#include "engine/world/world.h"
#include "server/guard/memory.h"
#include "server/sessions/request_guard.h"
#include "server/sessions/step_times.h"
#include "server/store/store.h"

namespace sapwood {

// One immutable state of a session.
struct Snapshot {
  World world;
  v1::Session info;
  // The newest record on disk. While the session plays, `world` and `info` are ahead of it.
  std::shared_ptr<const SessionRecord> record;
  bool durable = true;
  uint64_t sequence = 0;  // Rises with each snapshot of one Session object.
};

// What the sessions of a server share. It outlives them.
struct SessionContext {
  // Commits `change` with `world` as its blobs, if there is memory for them.
  absl::Status CommitWorld(const World& world, Store::Change change) const;

  Store& store;
  SimulationGate& simulation;
  const MemoryGuard& memory;
  Limits limits;
  size_t history_limit = 100;
  int max_playing = 64;
  std::atomic<int64_t> resident_bytes = 0;
  std::atomic<int> playing = 0;
};

// Thread-safe. A change that fails or is cancelled leaves the session as it was.
class Session {
 public:
  // Changes a copy of the world, and may add results to the receipt. Long work heeds
  // `is_cancelled`.
  using Mutation =
      std::function<absl::Status(World& world, const IsCancelled& is_cancelled, Receipt& receipt)>;

  // `world` is the last entry of the stored record's history.
  Session(SessionContext& context, SessionRecord record, World world);
  ~Session();

  std::shared_ptr<const Snapshot> snapshot() const;
  int64_t resident_bytes() const { return counted_bytes_; }
  // Whether there is a snapshot newer than `sequence`, within `timeout`. The caller counts as
  // watching. Fails once the session is closed.
  absl::StatusOr<bool> AwaitNewer(uint64_t sequence, std::chrono::milliseconds timeout);

  // Each returns once the change is on disk. `description` goes in the history.
  absl::StatusOr<Receipt> Change(const RequestGuard& guard, const std::string& description,
                                 const Mutation& mutate, const IsCancelled& is_cancelled);
  absl::StatusOr<Receipt> Undo(const RequestGuard& guard, const IsCancelled& is_cancelled);
  absl::StatusOr<v1::Session> Rename(const std::string& name, const IsCancelled& is_cancelled);

  absl::StatusOr<v1::Session> Play(const v1::Playback& playback, const IsCancelled& is_cancelled);
  absl::StatusOr<v1::Session> Pause(const IsCancelled& is_cancelled);

  // Ends the change in progress, stores what was played, and refuses all later changes with
  // `reason`.
  void Close(absl::Status reason);
  // The same, once the changes before it are done, and only if it is then paused at `revision`.
  absl::Status CloseAt(uint64_t revision, absl::Status reason, const IsCancelled& is_cancelled);

 private:
  using Clock = std::chrono::steady_clock;
  using Write = std::function<absl::StatusOr<Receipt>(const IsCancelled&)>;

  absl::Status CheckOpen() const;
  void RefuseChanges(absl::Status reason);
  absl::StatusOr<Gate::Pass> EnterAsWriter(const IsCancelled& is_cancelled);
  // Runs `write` as the writer, unless `guard` refuses it or shows that it already ran.
  absl::StatusOr<Receipt> Guarded(const RequestGuard& guard, const IsCancelled& is_cancelled,
                                  const Write& write);

  // Only the writer calls these.
  absl::Status Commit(SessionRecord record, const World& world, bool adds_history,
                      const RequestGuard& guard, Receipt& receipt);
  absl::Status Checkpoint();
  void Publish(Snapshot snapshot);
  void SetPlayback(std::optional<v1::Playback> playback, const std::string& error);
  absl::Status StopPlaying(const absl::Status& cause);
  absl::Status PlayFrame(Clock::duration elapsed);

  void RunPlayer();

  SessionContext& context_;

  mutable std::mutex mutex_;
  std::condition_variable published_;
  std::shared_ptr<const Snapshot> snapshot_;  // Guarded by mutex_.
  absl::Status close_reason_;                 // Guarded by mutex_.
  Clock::time_point last_watched_;            // Guarded by mutex_.
  std::atomic<bool> closed_ = false;
  std::atomic<int64_t> counted_bytes_ = 0;

  // Whoever is inside is the writer, and guards all that follows.
  Gate writer_{1};
  std::optional<v1::Playback> playback_;
  std::string play_error_;
  // The history ends in a checkpoint of the present run of play, which the next one replaces.
  bool history_ends_in_play_ = false;
  std::string open_gesture_;  // Of the last entry of the history, while more may join it.
  Clock::time_point last_checkpoint_;
  bool player_running_ = false;
  std::thread player_;
};

}  // namespace sapwood
