#include "server/api/phases.h"

#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

constexpr int kMostEdits = 10'000;
constexpr int kMostPhases = 1000;

absl::Status CheckTime(const v1::Phase& phase) {
  if (!phase.until().empty() && phase.days() != 0) {
    return absl::InvalidArgumentError(absl::StrCat("days is ", phase.days(), " and until is ",
                                                   Quoted(phase.until()), "; give only one"));
  }
  if (v1::Season_IsValid(phase.season())) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("season is ", static_cast<int>(phase.season()),
                                                 "; it must be spring, summer, autumn or winter"));
}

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

absl::Status Course::Run(World& world, const v1::Phase& first, const Phases& rest) {
  if (rest.size() > kMostPhases) {
    return absl::InvalidArgumentError(
        absl::StrCat("phases has ", rest.size(), " entries; allowed: up to ", kMostPhases));
  }
  RETURN_IF_ERROR(CheckTime(first));
  for (const v1::Phase& phase : rest) RETURN_IF_ERROR(CheckTime(phase));
  RETURN_IF_ERROR(RunPhase(world, first));
  for (const v1::Phase& phase : rest) RETURN_IF_ERROR(RunPhase(world, phase));
  if (series_ == nullptr) return absl::OkStatus();
  if (world.now() % kNanodaysPerDay == 0) RETURN_IF_ERROR(Record(world));
  return series_->Finish();
}

absl::Status Course::RunPhase(World& world, const v1::Phase& phase) {
  EditResults results;
  RETURN_IF_ERROR(ApplyEdits(phase.edits(), gate_, is_cancelled_, world, results));
  for (const v1::EditResult& result : results) warnings_.MergeFrom(result.warnings());
  const World before = world;
  double days = phase.days();
  if (!phase.until().empty()) {
    ASSIGN_OR_RETURN(days, world.DaysUntil(phase.until()));
  }
  RETURN_IF_ERROR(Grow(world, days));
  if (phase.season() != v1::SEASON_UNSPECIFIED)
    RETURN_IF_ERROR(Grow(world, world.DaysUntil(phase.season())));
  if (world.now() > before.now()) {
    for (std::string& death : world.DeathsSince(before)) warnings_.Add(std::move(death));
  }
  return MoveInSlices(world, phase.seconds(), gate_, is_cancelled_, report_);
}

absl::Status Course::Grow(World& world, double days) {
  if (series_ == nullptr) return StepInSlices(world, days, gate_, is_cancelled_, report_);
  RETURN_IF_ERROR(world.TimeAfter(days).status());
  RETURN_IF_ERROR(series_->MakeRoom(days));
  return StepInSlices(world, days, gate_, is_cancelled_, report_,
                      [this](const World& today) { return Record(today); });
}

absl::Status Course::Record(const World& world) {
  ASSIGN_OR_RETURN(Gate::Pass pass, gate_.Enter(is_cancelled_));
  v1::SeriesRow row = world.Observe();
  pass.reset();
  return series_->Add(std::move(row));
}

}  // namespace sapwood
