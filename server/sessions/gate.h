#pragma once

#include <atomic>
#include <condition_variable>
#include <list>
#include <memory>
#include <mutex>

#include "absl/status/statusor.h"
#include "engine/core/cancellation.h"

namespace sapwood {

// Lets a fixed number of threads work at once. The rest wait in order of arrival, and may give up.
class Gate {
 public:
  struct Leave {
    void operator()(Gate* gate) const { gate->Release(); }
  };
  // A place inside the gate, held until it is destroyed.
  using Pass = std::unique_ptr<Gate, Leave>;

  explicit Gate(int places) : free_(places) {}

  absl::StatusOr<Pass> Enter(const IsCancelled& is_cancelled);

  int waiting() const { return waiting_.load(std::memory_order_relaxed); }

 private:
  struct Waiter {
    std::condition_variable wake;
    bool admitted = false;
  };

  void Release();

  std::mutex mutex_;
  int free_;                  // Guarded by mutex_. Above 0 only while nobody waits.
  std::list<Waiter*> queue_;  // Guarded by mutex_.
  std::atomic<int> waiting_ = 0;
};

}  // namespace sapwood
