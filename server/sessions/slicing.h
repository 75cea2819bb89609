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

// Shown a world at the start of a day, outside the gate. Its error ends the step.
using VisitDay = std::function<absl::Status(const World& world)>;

// Waits for a place in `gate`, and steps towards `target` for about `longest`, or less if others
// are waiting. It always makes headway. `show` is World::StepTo's `show_if_early`.
absl::Status StepOneSlice(World& world, Nanodays target, std::chrono::milliseconds longest,
                          bool show, SimulationGate& gate, const IsCancelled& is_cancelled);

// On failure, `world` is left somewhere along the way. `visit` sees each whole day that the step
// leaves behind, so not the one that it ends on. It and `report` may be null.
absl::Status StepInSlices(World& world, double days, SimulationGate& gate,
                          const IsCancelled& is_cancelled, const ReportProgress& report,
                          const VisitDay& visit = nullptr);

// The same for the motion clock.
absl::Status MoveInSlices(World& world, double seconds, SimulationGate& gate,
                          const IsCancelled& is_cancelled, const ReportProgress& report);

}  // namespace sapwood
