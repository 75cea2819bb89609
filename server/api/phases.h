// Edits and time, in the order that a request gives them.
#pragma once

#include "sapwood/v1/service.pb.h"
#include "server/sessions/slicing.h"

namespace sapwood {

using Edits = google::protobuf::RepeatedPtrField<v1::Edit>;
using EditResults = google::protobuf::RepeatedPtrField<v1::EditResult>;

// On failure, these leave `world` somewhere along the way.
absl::Status ApplyEdits(const Edits& edits, SimulationGate& gate, const IsCancelled& is_cancelled,
                        World& world, EditResults& results);
absl::Status RunPhases(const google::protobuf::RepeatedPtrField<v1::Phase>& phases,
                       SimulationGate& gate, const IsCancelled& is_cancelled,
                       const ReportProgress& report, World& world,
                       google::protobuf::RepeatedPtrField<std::string>& warnings);

}  // namespace sapwood
