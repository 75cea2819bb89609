#include "server/sessions/slicing.h"

#include <algorithm>
#include <cmath>

#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kContendedSlice{15};
// Each slice ends by bringing every plant up to date, which for a large tree takes a tenth of this.
constexpr std::chrono::milliseconds kProgressInterval{400};

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace

absl::Status StepOneSlice(World& world, Nanodays target, std::chrono::milliseconds longest,
                          bool show, SimulationGate& gate, const IsCancelled& is_cancelled) {
  ASSIGN_OR_RETURN(const Gate::Pass pass, gate.Enter(is_cancelled));
  const Nanodays start = world.now();
  const Clock::time_point began = Clock::now();
  RETURN_IF_ERROR(world.StepTo(
      target,
      [&](Nanodays reached) {
        if (is_cancelled && is_cancelled()) return false;
        return reached == start ||
               Clock::now() - began < (gate.waiting() > 0 ? kContendedSlice : longest);
      },
      show));
  gate.times.AddGrowth(world, SecondsSince(began),
                       static_cast<double>(world.now() - start) / kNanodaysPerDay);
  return CheckCancelled(is_cancelled);
}

absl::Status StepInSlices(World& world, double days, SimulationGate& gate,
                          const IsCancelled& is_cancelled, const ReportProgress& report,
                          const VisitDay& visit) {
  ASSIGN_OR_RETURN(const Nanodays target, world.TimeAfter(days));
  const Nanodays start = world.now();
  if (visit && target - start > kNanodaysPerDay) {
    // What refuses the whole step, such as the end of the weather, should do so at once.
    World trial = world;
    RETURN_IF_ERROR(StepOneSlice(trial, target, {}, /*show=*/false, gate, is_cancelled));
  }
  Clock::time_point reported = Clock::now();
  while (world.now() < target) {
    if (report && Clock::now() - reported >= kProgressInterval) {
      const double fraction = static_cast<double>(world.now() - start) / (target - start);
      RETURN_IF_ERROR(report(world.age_days(), fraction));
      reported = Clock::now();
    }
    Nanodays stop = target;
    if (visit) {
      const Nanodays into_day = world.now() % kNanodaysPerDay;
      if (into_day == 0) RETURN_IF_ERROR(visit(world));
      stop = std::min(target, world.now() - into_day + kNanodaysPerDay);
    }
    RETURN_IF_ERROR(
        StepOneSlice(world, stop, kProgressInterval, /*show=*/false, gate, is_cancelled));
  }
  return absl::OkStatus();
}

absl::Status MoveInSlices(World& world, double seconds, SimulationGate& gate,
                          const IsCancelled& is_cancelled, const ReportProgress& report) {
  RETURN_IF_ERROR(world.CheckMove(seconds));
  const int64_t total = std::llround(seconds * 1e9);
  int64_t slice = 50'000'000;  // Grows until one takes a tenth of the interval between reports.
  Clock::time_point reported = Clock::now();
  for (int64_t done = 0; done < total;) {
    if (report && Clock::now() - reported >= kProgressInterval) {
      RETURN_IF_ERROR(report(world.age_days(), static_cast<double>(done) / total));
      reported = Clock::now();
    }
    ASSIGN_OR_RETURN(const Gate::Pass pass, gate.Enter(is_cancelled));
    const Clock::time_point began = Clock::now();
    slice = std::min(slice, total - done);
    RETURN_IF_ERROR(world.Move(slice));
    gate.times.AddMotion(SecondsSince(began));
    RETURN_IF_ERROR(CheckCancelled(is_cancelled));
    done += slice;
    if (Clock::now() - began < kProgressInterval / 10) slice *= 2;
  }
  return absl::OkStatus();
}

}  // namespace sapwood
