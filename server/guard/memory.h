// The memory of the whole process. Limits bound each request; this bounds their sum.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>

#include "absl/status/status.h"

namespace sapwood {

int64_t ResidentBytes();

// The least of the machine's memory, the limits of the process's control groups and its own.
int64_t AvailableBytes();

// Thread-safe.
class MemoryGuard {
 public:
  explicit MemoryGuard(int64_t limit_bytes) : limit_bytes_(limit_bytes) {}

  // Fails while memory is too short for work that has run for so long to go on. Long work gives way
  // first, since that is what takes memory.
  absl::Status Check(std::chrono::steady_clock::duration running_for) const;

  // Runs `work`, which cannot be interrupted and takes up to `bytes`, unless they would not fit
  // beside what other such work may yet take.
  absl::Status WithRoomFor(int64_t bytes, const std::function<absl::Status()>& work) const;

  // Measures. One thread calls it, many times a second.
  void Sample();
  // Gives free memory back to the system; if memory is short, calls `shed` first to free more. One
  // thread calls it, as often.
  void Relieve(const std::function<void()>& shed);

  int64_t limit_bytes() const { return limit_bytes_; }

 private:
  absl::Status Shortage() const;
  double share() const { return static_cast<double>(resident_bytes_) / limit_bytes_; }

  const int64_t limit_bytes_;
  std::atomic<int64_t> resident_bytes_ = 0;
  mutable std::atomic<int64_t> promised_bytes_ = 0;
  int64_t trimmed_to_bytes_ = 0;
  std::chrono::steady_clock::time_point last_trim_;
};

}  // namespace sapwood
