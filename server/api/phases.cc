#include "server/api/phases.h"

#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

constexpr int kMostEdits = 10'000;
constexpr int kMostPhases = 1000;

}  // namespace

absl::Status ApplyEdits(const Edits& edits, SimulationGate& gate, const IsCancelled& is_cancelled,
                        World& world, EditResults& results) {
  if (edits.size() > kMostEdits) {
    return absl::InvalidArgumentError(
        absl::StrCat("edits has ", edits.size(), " entries; allowed: 1 to ", kMostEdits));
  }
  for (int i = 0; i < edits.size(); ++i) {
    RETURN_IF_ERROR(CheckCancelled(is_cancelled));
    ASSIGN_OR_RETURN(const Gate::Pass pass, gate.Enter(is_cancelled));
    absl::StatusOr<v1::EditResult> result = world.Apply(edits[i]);
    if (!result.ok()) {
      if (edits.size() == 1) return result.status();
      return {result.status().code(),
              absl::StrCat("edit ", i + 1, " of ", edits.size(), ": ", result.status().message())};
    }
    *results.Add() = *std::move(result);
  }
  return absl::OkStatus();
}

absl::Status RunPhases(const google::protobuf::RepeatedPtrField<v1::Phase>& phases,
                       SimulationGate& gate, const IsCancelled& is_cancelled,
                       const ReportProgress& report, World& world,
                       google::protobuf::RepeatedPtrField<std::string>& warnings) {
  if (phases.size() > kMostPhases) {
    return absl::InvalidArgumentError(
        absl::StrCat("phases has ", phases.size(), " entries; allowed: up to ", kMostPhases));
  }
  for (const v1::Phase& phase : phases) {
    EditResults results;
    RETURN_IF_ERROR(ApplyEdits(phase.edits(), gate, is_cancelled, world, results));
    for (const v1::EditResult& result : results) warnings.MergeFrom(result.warnings());
    RETURN_IF_ERROR(StepInSlices(world, phase.days(), gate, is_cancelled, report));
    RETURN_IF_ERROR(MoveInSlices(world, phase.seconds(), gate, is_cancelled, report));
  }
  return absl::OkStatus();
}

}  // namespace sapwood
