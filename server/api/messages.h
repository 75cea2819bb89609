// Pieces that several calls share.
#pragma once

#include <cstddef>

#include "server/api/api.h"
#include "server/sessions/request_guard.h"
#include "server/sessions/slicing.h"

namespace sapwood {

// Well under gRPC's default limit of 4 MiB a message.
inline constexpr size_t kChunkBytes = 1 << 20;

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

// Sends the first message of a read, which says what state was read.
template <typename Response>
absl::Status SendSession(const v1::Session& session, const Send<Response>& send) {
  Response response;
  *response.mutable_session() = session;
  return send(response);
}

}  // namespace sapwood
