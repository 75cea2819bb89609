// The soil's flow by itself, and the speed of memory. It is also built without vector instructions,
// to run on one thread.
#include <cstdio>
#include <vector>

#include "engine/core/executor.h"
#include "engine/environment/soil_flow.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/soil.pb.h"
#include "tests/bench/stopwatch.h"

namespace sapwood {
namespace {

void Flow(int side) {
  v1::Soil settings;
  settings.mutable_size()->set_x(0.1 * side);
  settings.mutable_size()->set_y(0.1 * side);
  settings.mutable_size()->set_z(0.1 * side);
  settings.set_cell_size_m(0.1);
  FillPresets(settings);
  const SoilGrid grid = SoilGrid::Build(settings, {}, Random(1), INT32_MAX).value();
  std::vector<float> water = grid.field_capacity;
  std::vector<float> nutrients = grid.fertility;
  for (const size_t cell : grid.surface) water[cell] = grid.capacity[cell];
  const auto flow = SoilFlow::Over(grid, grid.Cells(water.data(), nutrients.data()));
  const double step = BestMilliseconds(12, [&] { flow->Step(grid.stable_hours); });
  const double rate = std::pow(side, 3) / step / 1e3;
  // An update reads six floats and writes two.
  std::printf("%d^3 cells, threads: %d: %.1f ms a step, %.0f M updates a second, %.1f GB/s\n", side,
              ThreadCount(), step, rate, 32 * rate / 1e3);
}

void Memory() {
  std::vector<char> from(size_t{512} << 20, 1);
  std::vector<char> to(from.size());
  const double copy = BestMilliseconds(5, [&] {
    ParallelRanges(from.size(), 16 << 20, [&](size_t begin, size_t end) {
      std::copy(&from[begin], &from[end - 1], &to[begin]);
    });
  });
  std::printf("copying memory reads and writes %.1f GB/s\n", 2 * from.size() / copy / 1e6);
}

}  // namespace
}  // namespace sapwood

int main() {
  sapwood::SetThreadCount(SAPWOOD_BENCH_THREADS);
  sapwood::Flow(128);
  if (SAPWOOD_BENCH_THREADS == 1) return 0;
  sapwood::Flow(276);
  sapwood::Memory();
}
