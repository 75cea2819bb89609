#include "engine/core/executor.h"

#include <tbb/blocked_range.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <memory>
#include <mutex>

#include "engine/core/priority.h"

namespace sapwood {

void SetThreadCount(int threads) {
  static std::mutex mutex;
  static std::unique_ptr<tbb::global_control> control;
  const std::lock_guard lock(mutex);
  control.reset();
  if (threads > 0) {
    control = std::make_unique<tbb::global_control>(tbb::global_control::max_allowed_parallelism,
                                                    threads);
  }
}

int ThreadCount() {
  return static_cast<int>(
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
}

void ParallelRanges(size_t count, size_t grain, const std::function<void(size_t, size_t)>& body) {
  if (count == 0) return;
  if (count <= grain) return body(0, count);
  thread_local bool is_caller = false;  // A worker first comes here to run a range.
  is_caller = true;
  // Isolation keeps a waiting caller from taking up unrelated work while it holds a lock.
  tbb::this_task_arena::isolate([&] {
    tbb::parallel_for(tbb::blocked_range<size_t>(0, count, grain),
                      [&body](const tbb::blocked_range<size_t>& range) {
                        if (!is_caller) StepAside();
                        body(range.begin(), range.end());
                      });
  });
}

bool executor_internal::HasAvx2() {
#ifdef __x86_64__
  static const bool has = __builtin_cpu_supports("avx2");
  return has;
#else
  return false;
#endif
}

}  // namespace sapwood
