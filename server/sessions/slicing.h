// Long steps, cut into slices so that they share the simulation gate with short ones.
#pragma once

#include <chrono>
#include <functional>

#include "absl/status/status.h"
#include "engine/core/cancellation.h"
#include "engine/world/world.h"
#include "server/sessions/step_times.h"

namespace sapwood {

// Told how far a step has come, outside the gate. Its error ends the step.
using ReportProgress = std::function<absl::Status(double age_days, double fraction)>;

// Waits for a place in `gate`, and steps towards `target` for about `longest`, or less if others
// are waiting. It always makes headway. `show` is World::StepTo's `show_if_early`.
absl::Status StepOneSlice(World& world, Nanodays target, std::chrono::milliseconds longest,
                          bool show, SimulationGate& gate, const IsCancelled& is_cancelled);

// On failure, `world` is left somewhere along the way. `report` may be null.
absl::Status StepInSlices(World& world, double days, SimulationGate& gate,
                          const IsCancelled& is_cancelled, const ReportProgress& report);

// The same for the motion clock.
absl::Status MoveInSlices(World& world, double seconds, SimulationGate& gate,
                          const IsCancelled& is_cancelled, const ReportProgress& report);

}  // namespace sapwood
