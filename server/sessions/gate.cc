#include "server/sessions/gate.h"

#include <chrono>

namespace sapwood {

absl::StatusOr<Gate::Pass> Gate::Enter(const IsCancelled& is_cancelled) {
  constexpr std::chrono::milliseconds kCancellationPoll{50};
  std::unique_lock lock(mutex_);
  if (free_ > 0) {
    --free_;
    return Pass(this);
  }
  Waiter waiter;
  const auto place = queue_.insert(queue_.end(), &waiter);
  ++waiting_;
  while (!waiter.wake.wait_for(lock, kCancellationPoll, [&] { return waiter.admitted; })) {
    lock.unlock();
    absl::Status status = CheckCancelled(is_cancelled);
    lock.lock();
    if (!status.ok() && !waiter.admitted) {
      queue_.erase(place);
      --waiting_;
      return status;
    }
  }
  return Pass(this);
}

void Gate::Release() {
  const std::lock_guard lock(mutex_);
  if (queue_.empty()) {
    ++free_;
    return;
  }
  Waiter& next = *queue_.front();
  queue_.pop_front();
  --waiting_;
  next.admitted = true;
  next.wake.notify_one();
}

}  // namespace sapwood
