#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <new>
#include <thread>

namespace sapwood {

// Runs a chore again and again, on a thread of its own, until it is destroyed.
class Periodic {
 public:
  using Clock = std::chrono::steady_clock;

  // Before each run it rests for `rest`, or for `rest_per_work` times as long as the last one took.
  Periodic(Clock::duration rest, std::function<void()> chore, int rest_per_work = 0)
      : thread_([=, chore = std::move(chore)](const std::stop_token& stop) {
          std::mutex mutex;
          std::unique_lock lock(mutex);
          std::condition_variable_any stopped;
          for (Clock::duration took{};
               !stopped.wait_for(lock, stop, std::max(rest, took * rest_per_work),
                                 [&] { return stop.stop_requested(); });) {
            const Clock::time_point start = Clock::now();
            try {
              chore();
            } catch (const std::bad_alloc&) {
              continue;  // There may be memory next time.
            }
            took = Clock::now() - start;
          }
        }) {}

 private:
  std::jthread thread_;
};

}  // namespace sapwood
