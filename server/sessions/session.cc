#include "server/sessions/session.h"

#include <utility>

#include "proto/schema/status_macros.h"
#include "server/sessions/records.h"

namespace sapwood {
namespace {

// What a session holds beside its world: its record, its locks and its place in the manager.
constexpr int64_t kOverheadBytes = 16 << 10;

}  // namespace

absl::Status SessionContext::CommitWorld(const World& world, Store::Change change) const {
  constexpr int kCopies = 3;  // The blobs, a batch, and the store's buffer.
  return memory.WithRoomFor(kCopies * static_cast<int64_t>(world.ByteSize()), [&] {
    const WorldBlobs blobs = world.Save();
    change.blobs = &blobs;
    return store.Commit(change);
  });
}

Session::Session(SessionContext& context, SessionRecord record, World world) : context_(context) {
  if (LacksMasses(record.session())) DescribeWorld(world, *record.mutable_session());
  v1::Session info = record.session();
  Publish({std::move(world), std::move(info), std::make_shared<SessionRecord>(std::move(record))});
}

Session::~Session() {
  Close(absl::UnavailableError("the session left memory"));
  context_.resident_bytes -= counted_bytes_;
}

std::shared_ptr<const Snapshot> Session::snapshot() const {
  const std::lock_guard lock(mutex_);
  return snapshot_;
}

absl::StatusOr<bool> Session::AwaitNewer(uint64_t sequence, std::chrono::milliseconds timeout) {
  std::unique_lock lock(mutex_);
  last_watched_ = Clock::now();
  published_.wait_for(lock, timeout, [&] { return closed_ || snapshot_->sequence > sequence; });
  RETURN_IF_ERROR(close_reason_);
  return snapshot_->sequence > sequence;
}

absl::StatusOr<Receipt> Session::Change(const RequestGuard& guard, const std::string& description,
                                        const Mutation& mutate, const IsCancelled& is_cancelled) {
  return Guarded(guard, is_cancelled, [&](const IsCancelled& stop) -> absl::StatusOr<Receipt> {
    World world = snapshot()->world;
    Receipt receipt;
    RETURN_IF_ERROR(mutate(world, stop, receipt));
    RETURN_IF_ERROR(CheckCancelled(stop));
    const bool goes_on = !guard.gesture.empty() && guard.gesture == open_gesture_;
    // So that undo returns to the very moment of the change.
    if (!goes_on) RETURN_IF_ERROR(Checkpoint());
    SessionRecord record = *snapshot()->record;
    if (goes_on) record.mutable_history()->RemoveLast();
    PushHistory(world, description, context_.history_limit, record);
    RETURN_IF_ERROR(Commit(std::move(record), world, /*adds_history=*/true, guard, receipt));
    history_ends_in_play_ = false;
    open_gesture_ = guard.gesture;
    return receipt;
  });
}

absl::StatusOr<Receipt> Session::Undo(const RequestGuard& guard, const IsCancelled& is_cancelled) {
  return Guarded(guard, is_cancelled, [&](const IsCancelled&) -> absl::StatusOr<Receipt> {
    RETURN_IF_ERROR(StopPlaying(absl::OkStatus()));
    SessionRecord record = *snapshot()->record;
    if (record.history_size() < 2) {
      return absl::FailedPreconditionError("there is nothing to undo");
    }
    open_gesture_.clear();
    record.mutable_history()->RemoveLast();
    const uint64_t target = record.history().rbegin()->revision();
    ASSIGN_OR_RETURN(const WorldBlobs blobs, context_.store.ReadBlobs(record, target));
    ASSIGN_OR_RETURN(const World world, World::Load(blobs, context_.limits));
    AdvanceRevision(world, record);
    Receipt receipt;
    RETURN_IF_ERROR(Commit(std::move(record), world, /*adds_history=*/false, guard, receipt));
    return receipt;
  });
}

absl::StatusOr<v1::Session> Session::Rename(const std::string& name,
                                            const IsCancelled& is_cancelled) {
  RETURN_IF_ERROR(CheckSessionName(name));
  ASSIGN_OR_RETURN(const Gate::Pass pass, EnterAsWriter(is_cancelled));
  RETURN_IF_ERROR(Checkpoint());
  SessionRecord record = *snapshot()->record;
  record.mutable_session()->set_name(name);
  Receipt receipt;
  RETURN_IF_ERROR(
      Commit(std::move(record), snapshot()->world, /*adds_history=*/false, {}, receipt));
  return receipt.session();
}

void Session::RefuseChanges(absl::Status reason) {
  {
    const std::lock_guard lock(mutex_);
    if (closed_.exchange(true)) return;
    close_reason_ = std::move(reason);
  }
  published_.notify_all();
}

absl::Status Session::CloseAt(uint64_t revision, absl::Status reason,
                              const IsCancelled& is_cancelled) {
  ASSIGN_OR_RETURN(const Gate::Pass pass, EnterAsWriter(is_cancelled));
  if (playback_) return absl::AbortedError("expected_revision is set, but the session is playing");
  RETURN_IF_ERROR(
      RequestGuard{.expected_revision = revision}.CheckRevision(snapshot()->info.revision()));
  RefuseChanges(std::move(reason));
  return absl::OkStatus();
}

void Session::Close(absl::Status reason) {
  RefuseChanges(std::move(reason));
  std::thread player;
  {
    const Gate::Pass pass = *writer_.Enter(nullptr);
    StopPlaying(absl::OkStatus()).IgnoreError();  // Nothing unstored was ever acknowledged.
    player = std::move(player_);
  }
  if (player.joinable()) player.join();
}

absl::Status Session::CheckOpen() const {
  const std::lock_guard lock(mutex_);
  return close_reason_;
}

absl::StatusOr<Gate::Pass> Session::EnterAsWriter(const IsCancelled& is_cancelled) {
  ASSIGN_OR_RETURN(Gate::Pass pass, writer_.Enter(is_cancelled));
  RETURN_IF_ERROR(CheckOpen());
  return pass;
}

absl::StatusOr<Receipt> Session::Guarded(const RequestGuard& guard, const IsCancelled& is_cancelled,
                                         const Write& write) {
  RETURN_IF_ERROR(guard.CheckRequestId());
  ASSIGN_OR_RETURN(const Gate::Pass pass, EnterAsWriter(is_cancelled));
  const std::shared_ptr<const Snapshot> current = snapshot();
  if (!guard.request_id.empty()) {
    ASSIGN_OR_RETURN(std::optional<Receipt> earlier,
                     context_.store.FindReceipt(current->info.id(), guard.request_id));
    if (earlier) {
      RETURN_IF_ERROR(guard.CheckSameRequest(earlier->fingerprint()));
      return *std::move(earlier);
    }
  }
  RETURN_IF_ERROR(guard.CheckRevision(current->info.revision()));
  absl::StatusOr<Receipt> receipt =
      write([&] { return closed_ || (is_cancelled && is_cancelled()); });
  if (!receipt.ok()) RETURN_IF_ERROR(CheckOpen());
  return receipt;
}

absl::Status Session::Commit(SessionRecord record, const World& world, bool adds_history,
                             const RequestGuard& guard, Receipt& receipt) {
  if (!guard.request_id.empty()) record.set_receipt_count(record.receipt_count() + 1);
  receipt.set_fingerprint(guard.fingerprint);
  *receipt.mutable_session() = record.session();
  const Store::Change change = {*snapshot()->record, record, nullptr, guard.request_id, &receipt};
  RETURN_IF_ERROR(adds_history ? context_.CommitWorld(world, change)
                               : context_.store.Commit(change));
  Publish({world, receipt.session(), std::make_shared<SessionRecord>(std::move(record))});
  *receipt.mutable_session() = snapshot()->info;
  return absl::OkStatus();
}

void Session::Publish(Snapshot snapshot) {
  snapshot.info.clear_playback();
  if (playback_) *snapshot.info.mutable_playback() = *playback_;
  snapshot.info.set_play_error(play_error_);
  const int64_t bytes = static_cast<int64_t>(snapshot.world.ByteSize()) + kOverheadBytes;
  context_.resident_bytes += bytes - counted_bytes_.exchange(bytes);

  std::shared_ptr<const Snapshot> old;  // Freed outside the lock.
  {
    const std::lock_guard lock(mutex_);
    snapshot.sequence = snapshot_ ? snapshot_->sequence + 1 : 1;
    old = std::exchange(snapshot_, std::make_shared<const Snapshot>(std::move(snapshot)));
  }
  published_.notify_all();
}

}  // namespace sapwood
