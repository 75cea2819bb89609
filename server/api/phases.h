// Edits and time, in the order that a request gives them.
#pragma once

#include <string>
#include <utility>

#include "sapwood/v1/service.pb.h"
#include "server/sessions/series_recorder.h"
#include "server/sessions/slicing.h"

namespace sapwood {

using Edits = google::protobuf::RepeatedPtrField<v1::Edit>;
using EditResults = google::protobuf::RepeatedPtrField<v1::EditResult>;
using Phases = google::protobuf::RepeatedPtrField<v1::Phase>;
using Warnings = google::protobuf::RepeatedPtrField<std::string>;

// On failure, this leaves `world` somewhere along the way.
absl::Status ApplyEdits(const Edits& edits, SimulationGate& gate, const IsCancelled& is_cancelled,
                        World& world, EditResults& results);

// The time that a request asks for in its own fields. Where `days` may be left out, and no date is
// given either, it is the mature age.
template <typename Request>
v1::Phase FirstPhase(const Request& request, const World& world) {
  v1::Phase phase;
  phase.set_days(request.days());
  phase.set_until(request.until());
  phase.set_season(request.season());
  if constexpr (requires { request.seconds(); }) phase.set_seconds(request.seconds());
  if constexpr (requires { request.has_days(); }) {
    if (!request.has_days() && request.until().empty()) phase.set_days(world.mature_age_days());
  }
  return phase;
}

// Takes a world through the phases of one call.
class Course {
 public:
  // `report` and `series` may be null. `warnings` gains those of the edits, and the deaths.
  Course(SimulationGate& gate, const IsCancelled& is_cancelled, ReportProgress report,
         SeriesRecorder* series, Warnings& warnings)
      : gate_(gate),
        is_cancelled_(is_cancelled),
        report_(std::move(report)),
        series_(series),
        warnings_(warnings) {}

  // On failure, this leaves `world` somewhere along the way.
  absl::Status Run(World& world, const v1::Phase& first, const Phases& rest = {});

 private:
  absl::Status RunPhase(World& world, const v1::Phase& phase);
  absl::Status Grow(World& world, double days);
  absl::Status Record(const World& world);

  SimulationGate& gate_;
  const IsCancelled& is_cancelled_;
  const ReportProgress report_;
  SeriesRecorder* const series_;
  Warnings& warnings_;
};

}  // namespace sapwood
