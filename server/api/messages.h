// Pieces that several calls share.
#pragma once

#include <cstddef>
#include <utility>

#include "server/api/api.h"
#include "server/sessions/request_guard.h"
#include "server/sessions/series_recorder.h"
#include "server/sessions/slicing.h"

namespace sapwood {

// Well under gRPC's default limit of 4 MiB a message.
inline constexpr size_t kChunkBytes = 1 << 20;

// A row takes under 200 bytes.
inline constexpr int kMostSeriesDays = 100'000;
inline constexpr int kMostSeriesDaysInOneMessage = 20'000;
inline constexpr const char* kSeriesIsNotRepeated =
    "this request id had been applied already; a series is not stored, so there is none";

template <typename Request>
RequestGuard GuardOf(const Request& request) {
  RequestGuard guard = RequestGuard::For(request, request.request_id());
  if constexpr (requires { request.expected_revision(); }) {
    if (request.has_expected_revision()) guard.expected_revision = request.expected_revision();
  }
  if constexpr (requires { request.gesture(); }) guard.gesture = request.gesture();
  return guard;
}

template <typename Response>
ReportProgress ProgressTo(const Send<Response>& send) {
  return [&send](double age_days, double fraction) {
    Response response;
    response.mutable_progress()->set_age_days(age_days);
    response.mutable_progress()->set_fraction(fraction);
    return send(response);
  };
}

template <typename Response>
SeriesRecorder::SendRows SeriesTo(const Send<Response>& send) {
  return [&send](SeriesRecorder::Rows rows) {
    Response response;
    *response.mutable_series()->mutable_rows() = std::move(rows);
    return send(response);
  };
}

// Sends the first message of a read, which says what state was read.
template <typename Response>
absl::Status SendSession(const v1::Session& session, const Send<Response>& send) {
  Response response;
  *response.mutable_session() = session;
  return send(response);
}

}  // namespace sapwood
