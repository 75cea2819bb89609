#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>

namespace sapwood {

// The least of several timings, in milliseconds.
template <typename Work>
double BestMilliseconds(int runs, Work work) {
  double best = INFINITY;
  for (int run = 0; run < runs; ++run) {
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double, std::milli> taken =
        std::chrono::steady_clock::now() - start;
    best = std::min(best, taken.count());
  }
  return best;
}

}  // namespace sapwood
