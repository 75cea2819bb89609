#include <algorithm>
#include <utility>

#include "absl/strings/str_split.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "server/api/api.h"
#include "server/api/messages.h"
#include "server/api/phases.h"
#include "server/sessions/records.h"
#include "server/store/digest.h"
#include "server/store/session_file.h"

namespace sapwood {

namespace {

using NewSession = SessionManager::NewSession;

// "SERVER_FIRST_PLACE". It begins as an id does, so that a proxy takes it to the right server. A
// listing goes round the ring of servers, from the one that it first reached.
struct PageToken {
  static PageToken Parse(const std::string& text, const std::string& own_name) {
    const std::vector<std::string> parts = absl::StrSplit(text, absl::MaxSplits('_', 2));
    if (parts.size() < 3) return {own_name, own_name, text};
    return {parts[0], parts[1], parts[2]};
  }

  // `next_place` is empty once this server has no more.
  std::string Next(const std::string& next_place, const std::vector<std::string>& ring) const {
    if (!next_place.empty()) return absl::StrCat(server, "_", first, "_", next_place);
    auto next = std::ranges::find(ring, server);
    if (next == ring.end() || std::ranges::count(ring, first) == 0) return "";
    if (++next == ring.end()) next = ring.begin();
    return *next == first ? "" : absl::StrCat(*next, "_", first, "_");
  }

  std::string server;
  std::string first;
  std::string place;
};

absl::StatusOr<std::string> OwnerOfLoaded(const Caller& caller,
                                          const v1::LoadSessionRequest& request) {
  if (!request.has_owner()) return caller.name;
  if (!caller.MaySee(request.owner()))
    return absl::PermissionDeniedError("naming another owner needs an admin token");
  if (request.owner().empty() || IsOwnerName(request.owner())) return request.owner();
  return absl::InvalidArgumentError("owner " + Quoted(request.owner()) +
                                    " could not be the name of a token");
}

}  // namespace

absl::Status Api::CreateSession(const Call& call, const v1::CreateSessionRequest& request,
                                v1::CreateSessionResponse& response) {
  ASSIGN_OR_RETURN(SessionManager * sessions, Sessions());
  RETURN_IF_ERROR(CheckSessionName(request.name()));
  SeriesRecorder series(kMostSeriesDaysInOneMessage);
  const auto make = [&]() -> absl::StatusOr<NewSession> {
    ASSIGN_OR_RETURN(World world, CreateWorld(call, request.scene()));
    response.mutable_warnings()->Assign(world.warnings().begin(), world.warnings().end());
    Course course(simulation_, call.is_cancelled, nullptr, request.series() ? &series : nullptr,
                  *response.mutable_warnings());
    RETURN_IF_ERROR(course.Run(world, FirstPhase(request, world), request.phases()));
    return NewSession{std::move(world), request.name(), "create", ""};
  };
  ASSIGN_OR_RETURN(*response.mutable_session(),
                   sessions->Create(call.caller.name, GuardOf(request), make));
  if (request.series() && !series.finished()) response.add_warnings(kSeriesIsNotRepeated);
  if (series.finished()) *response.mutable_series()->mutable_rows() = series.Take();
  return absl::OkStatus();
}

absl::Status Api::GetSession(const Call&, const v1::GetSessionRequest& request,
                             v1::GetSessionResponse& response) {
  ASSIGN_OR_RETURN(SessionManager * sessions, Sessions());
  ASSIGN_OR_RETURN(const SessionRecord record, sessions->Describe(request.session_id()));
  *response.mutable_session() = record.session();
  *response.mutable_history() = record.history();
  if (LacksMasses(record.session())) {
    ASSIGN_OR_RETURN(const auto snapshot, ReadSession(request.session_id()));
    *response.mutable_session() = snapshot->info;
    *response.mutable_history() = snapshot->record->history();
  }
  return absl::OkStatus();
}

absl::Status Api::ListSessions(const Call& call, const v1::ListSessionsRequest& request,
                               v1::ListSessionsResponse& response) {
  ASSIGN_OR_RETURN(SessionManager * sessions, Sessions());
  const size_t size = request.page_size() == 0 ? 100 : std::min(request.page_size(), 1000U);
  const PageToken token = PageToken::Parse(request.page_token(), options_.name);
  if (token.server != options_.name) {
    return absl::InvalidArgumentError("page_token " + Quoted(request.page_token()) +
                                      " is not a next_page_token of this server");
  }
  const auto owner = call.caller.is_admin ? std::nullopt : std::optional(call.caller.name);
  ASSIGN_OR_RETURN(const Store::Page page, sessions->List(token.place, size, owner));
  response.mutable_sessions()->Assign(page.sessions.begin(), page.sessions.end());
  response.set_next_page_token(token.Next(page.next_token, call.servers));
  return absl::OkStatus();
}

absl::Status Api::RenameSession(const Call& call, const v1::RenameSessionRequest& request,
                                v1::RenameSessionResponse& response) {
  ASSIGN_OR_RETURN(const auto session, OpenSession(request.session_id()));
  ASSIGN_OR_RETURN(*response.mutable_session(), session->Rename(request.name(), call.is_cancelled));
  return absl::OkStatus();
}

absl::Status Api::DeleteSession(const Call& call, const v1::DeleteSessionRequest& request,
                                v1::DeleteSessionResponse&) {
  ASSIGN_OR_RETURN(SessionManager * sessions, Sessions());
  const auto revision =
      request.has_expected_revision() ? std::optional(request.expected_revision()) : std::nullopt;
  return sessions->Delete(
      request.session_id(), revision,
      request.has_expected_create_time() ? &request.expected_create_time() : nullptr,
      call.is_cancelled);
}

absl::Status Api::ForkSession(const Call& call, const v1::ForkSessionRequest& request,
                              v1::ForkSessionResponse& response) {
  ASSIGN_OR_RETURN(SessionManager * sessions, Sessions());
  const RequestGuard guard = GuardOf(request);
  // Read before Create takes the new id's lock. A retry succeeds even if the original is gone.
  const absl::Status access = CheckAccess(call, request.session_id());
  const auto original = access.ok() ? ReadSession(request.session_id()) : access;
  const auto make = [&]() -> absl::StatusOr<NewSession> {
    RETURN_IF_ERROR(original.status());
    const Snapshot& snapshot = **original;
    RETURN_IF_ERROR(guard.CheckRevision(snapshot.info.revision()));
    return NewSession{snapshot.world,
                      request.name().empty() ? snapshot.info.name() : request.name(), "fork",
                      snapshot.record->family()};
  };
  ASSIGN_OR_RETURN(*response.mutable_session(), sessions->Create(call.caller.name, guard, make));
  return absl::OkStatus();
}

absl::Status Api::SaveSession(const Call& call, const v1::SaveSessionRequest& request,
                              const Send<v1::SaveSessionResponse>& send) {
  ASSIGN_OR_RETURN(const auto snapshot, ReadSession(request.session_id()));
  ASSIGN_OR_RETURN(Gate::Pass pass, output_.Enter(call.is_cancelled));
  const std::string file = EncodeSessionFile({snapshot->info.name(), snapshot->world.Save()});
  pass.reset();
  RETURN_IF_ERROR(SendSession(snapshot->info, send));
  for (size_t offset = 0; offset < file.size(); offset += kChunkBytes) {
    v1::SaveSessionResponse response;
    response.set_data(file.substr(offset, kChunkBytes));
    RETURN_IF_ERROR(send(response));
  }
  return absl::OkStatus();
}

absl::Status Api::Upload(const Call& call, const v1::UploadRequest& request,
                         v1::UploadResponse& response) {
  RETURN_IF_ERROR(Sessions().status());
  std::string id = request.upload_id();
  if (id.empty()) {
    ASSIGN_OR_RETURN(id, uploads_.Begin(call.caller.name, request.size()));
  }
  const absl::StatusOr<uint64_t> received =
      uploads_.Append(call.caller.name, id, request.offset(), request.data());
  if (!received.ok()) {
    if (request.upload_id().empty())
      uploads_.Abandon(call.caller.name, id);  // The client never learns its id.
    return received.status();
  }
  response.set_upload_id(id);
  response.set_received(*received);
  return absl::OkStatus();
}

absl::Status Api::LoadSession(const Call& call, const v1::LoadSessionRequest& request,
                              v1::LoadSessionResponse& response) {
  ASSIGN_OR_RETURN(SessionManager * sessions, Sessions());
  ASSIGN_OR_RETURN(const std::string owner, OwnerOfLoaded(call.caller, request));
  absl::StatusOr<std::string> uploaded = std::string();
  if (request.has_upload_id()) uploaded = uploads_.Take(call.caller.name, request.upload_id());
  // A retry may have had to upload the file again, under another id; or its upload may be gone.
  if (!absl::IsNotFound(uploaded.status())) RETURN_IF_ERROR(uploaded.status());
  const auto file = [&]() -> std::string_view {
    return request.has_upload_id() ? *uploaded : request.content();
  };
  v1::LoadSessionRequest identity;
  identity.set_name(request.name());
  if (uploaded.ok()) identity.set_content(Sha256(file()));
  RequestGuard guard = RequestGuard::For(identity, request.request_id());
  if (!uploaded.ok()) guard.fingerprint.clear();
  if (request.has_upload_id()) {
    identity.set_upload_id(request.upload_id());
    guard.alias = RequestGuard::For(identity, request.request_id()).fingerprint;
  }
  const auto make = [&]() -> absl::StatusOr<NewSession> {
    RETURN_IF_ERROR(uploaded.status());
    ASSIGN_OR_RETURN(const Gate::Pass pass, simulation_.Enter(call.is_cancelled));
    ASSIGN_OR_RETURN(const SavedSession saved, DecodeSessionFile(file()));
    std::string().swap(*uploaded);
    RETURN_IF_ERROR(CheckCancelled(call.is_cancelled));
    ASSIGN_OR_RETURN(World world, World::Load(saved.blobs, options_.limits));
    RETURN_IF_ERROR(CheckCancelled(call.is_cancelled));
    return NewSession{std::move(world), request.name().empty() ? saved.name : request.name(),
                      "load", ""};
  };
  const absl::StatusOr<v1::Session> made = sessions->Create(owner, guard, make);
  if (absl::IsAlreadyExists(made.status())) RETURN_IF_ERROR(uploaded.status());
  ASSIGN_OR_RETURN(*response.mutable_session(), made);
  return absl::OkStatus();
}

}  // namespace sapwood
