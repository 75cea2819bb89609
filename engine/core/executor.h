// The CPU executor. A kernel is a trivially copyable functor over plain arrays with
// `SAPWOOD_HD void operator()(size_t i) const`, whose calls are independent of each other. Kernels
// live in headers named *_kernels.h and are listed in cuda/kernel_list.h. dispatch.h runs them on
// either back end.
#pragma once

#include <cstddef>
#include <functional>

namespace sapwood {

// Caps the threads that the whole process computes on; 0 means one for each core.
void SetThreadCount(int threads);
int ThreadCount();

// Calls `body(begin, end)` on disjoint ranges of about `grain` items that cover [0, count), in
// parallel. Calls may nest. Results must not depend on how the range is cut.
void ParallelRanges(size_t count, size_t grain, const std::function<void(size_t, size_t)>& body);

// Runs host work, one task an index.
template <typename Body>
void ParallelFor(size_t count, const Body& body) {
  ParallelRanges(count, 1, [&body](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) body(i);
  });
}

namespace executor_internal {

bool HasAvx2();

template <typename Kernel>
[[gnu::flatten]] void RunBaseline(const Kernel kernel, size_t begin, size_t end) {
#pragma omp simd
  for (size_t i = begin; i < end; ++i) kernel(i);
}

#ifdef __x86_64__
template <typename Kernel>
[[gnu::flatten, gnu::target("avx2")]] void RunAvx2(const Kernel kernel, size_t begin, size_t end) {
#pragma omp simd
  for (size_t i = begin; i < end; ++i) kernel(i);
}
#endif

}  // namespace executor_internal

// Runs `kernel` for [begin, end) on this thread, with the widest vector instructions that the
// processor has. Every width gives the same bits.
template <typename Kernel>
void RunVectorised(const Kernel& kernel, size_t begin, size_t end) {
#ifdef __x86_64__
  if (executor_internal::HasAvx2()) return executor_internal::RunAvx2(kernel, begin, end);
#endif
  executor_internal::RunBaseline(kernel, begin, end);
}

// Runs `kernel` for [0, count), threaded and vectorised.
template <typename Kernel>
void Launch(size_t count, const Kernel& kernel, size_t grain = 4096) {
  ParallelRanges(count, grain,
                 [&kernel](size_t begin, size_t end) { RunVectorised(kernel, begin, end); });
}

}  // namespace sapwood
