#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"
#include "server/api/api.h"
#include "server/api/messages.h"
#include "server/api/phases.h"

namespace sapwood {
namespace {

// For the history: "prune", or "3 edits".
std::string DescribeEdits(const v1::EditRequest& request) {
  if (request.edits_size() > 1) return absl::StrCat(request.edits_size(), " edits");
  const auto* field = v1::Edit::descriptor()->FindFieldByNumber(request.edits(0).change_case());
  std::string name = field != nullptr ? field->name() : "edit";
  std::ranges::replace(name, '_', ' ');
  return name;
}

}  // namespace

absl::Status Api::Step(const Call& call, const v1::StepRequest& request,
                       const Send<v1::StepResponse>& send) {
  ASSIGN_OR_RETURN(const auto session, OpenSession(request.session_id()));
  // The rows wait until the step is over, so that a slow reader cannot hold up the session.
  SeriesRecorder series(kMostSeriesDays);
  const auto step = [&](World& world, const IsCancelled& is_cancelled, Receipt& receipt) {
    RETURN_IF_ERROR(world.CheckMove(request.seconds()));
    // The receipt keeps the warnings as one result, so that a repeat gets them too.
    Course course(simulation_, is_cancelled, ProgressTo(send), request.series() ? &series : nullptr,
                  *receipt.add_results()->mutable_warnings());
    return course.Run(world, FirstPhase(request, world));
  };
  ASSIGN_OR_RETURN(const Receipt receipt,
                   session->Change(GuardOf(request), "step", step, call.is_cancelled));
  RETURN_IF_ERROR(series.SendAll(SeriesTo(send)));
  v1::StepResponse last;
  *last.mutable_session() = receipt.session();
  for (const v1::EditResult& result : receipt.results())
    last.mutable_warnings()->MergeFrom(result.warnings());
  if (request.series() && !series.finished()) last.add_warnings(kSeriesIsNotRepeated);
  return send(last);
}

absl::Status Api::Edit(const Call& call, const v1::EditRequest& request,
                       v1::EditResponse& response) {
  if (request.edits().empty())
    return absl::InvalidArgumentError("edits has 0 entries; it needs one");
  if (request.gesture().size() > 128)
    return absl::InvalidArgumentError("gesture is longer than 128 bytes");
  ASSIGN_OR_RETURN(const auto session, OpenSession(request.session_id()));
  const auto edit = [&](World& world, const IsCancelled& is_cancelled, Receipt& receipt) {
    return ApplyEdits(request.edits(), simulation_, is_cancelled, world,
                      *receipt.mutable_results());
  };
  ASSIGN_OR_RETURN(const Receipt receipt, session->Change(GuardOf(request), DescribeEdits(request),
                                                          edit, call.is_cancelled));
  *response.mutable_session() = receipt.session();
  *response.mutable_results() = receipt.results();
  return absl::OkStatus();
}

absl::Status Api::Undo(const Call& call, const v1::UndoRequest& request,
                       v1::UndoResponse& response) {
  ASSIGN_OR_RETURN(const auto session, OpenSession(request.session_id()));
  ASSIGN_OR_RETURN(const Receipt receipt, session->Undo(GuardOf(request), call.is_cancelled));
  *response.mutable_session() = receipt.session();
  return absl::OkStatus();
}

absl::Status Api::Play(const Call& call, const v1::PlayRequest& request,
                       v1::PlayResponse& response) {
  ASSIGN_OR_RETURN(const auto session, OpenSession(request.session_id()));
  ASSIGN_OR_RETURN(*response.mutable_session(),
                   session->Play(request.playback(), call.is_cancelled));
  return absl::OkStatus();
}

absl::Status Api::Pause(const Call& call, const v1::PauseRequest& request,
                        v1::PauseResponse& response) {
  ASSIGN_OR_RETURN(const auto session, OpenSession(request.session_id()));
  ASSIGN_OR_RETURN(*response.mutable_session(), session->Pause(call.is_cancelled));
  return absl::OkStatus();
}

}  // namespace sapwood
