#include "clients/cli/transfer.h"

#include <google/protobuf/text_format.h>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "clients/cli/files.h"
#include "proto/schema/json.h"
#include "proto/schema/status_macros.h"

namespace sapwood::cli {
namespace {

// Damage makes the command fail, so that a scheduled run is noticed.
absl::Status Conclude(const v1::StoreReport& report, const std::string& done,
                      const Arguments& arguments, Console& console) {
  std::string lines = absl::StrCat("sessions ", done, ": ", report.sound_sessions());
  for (const v1::Damage& damage : report.damage()) {
    absl::StrAppend(&lines, "\n", Printable(damage.session_id() + ": " + damage.reason()));
  }
  console.Print(arguments.json ? ToJson(report) : lines);
  if (report.damaged_sessions() == 0) return absl::OkStatus();
  return absl::DataLossError(
      absl::StrCat("damaged sessions, not ", done, ": ", report.damaged_sessions()));
}

struct Saved {
  v1::Session session;
  std::string file;
};

absl::StatusOr<Saved> Download(Connection& server, const std::string& id) {
  Saved saved;
  const auto keep = [&saved](std::string_view bytes) {
    saved.file += bytes;
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(saved.session, DownloadSession(server, id, keep));
  return saved;
}

// The same for each attempt to move this state of this session, and for no other move. An id and a
// revision are not enough: a request id that is used again makes the same id again.
std::string MoveId(const Saved& original) {
  const auto last = [](const std::string& text, size_t count) {
    return text.substr(text.size() - std::min(text.size(), count));
  };
  const v1::Session& session = original.session;
  // A session file ends with its checksum.
  return absl::StrCat("move ", last(session.id(), 24), " ", session.create_time().seconds(), ".",
                      session.create_time().nanos(), " ", session.revision(), " ",
                      absl::BytesToHexString(last(original.file, 16)));
}

// Another version may write the same world in other bytes. Its untouched copy is judged by what it
// holds.
bool IsFaithful(const Saved& copy, const Saved& original) {
  if (copy.file == original.file) return true;
  const auto holdings = [](const v1::Session& session) {
    const v1::Measures& measures = session.measures();
    return std::tuple(session.name(), session.age_days(), absl::StrJoin(session.species(), "\n"),
                      measures.plants(), measures.nodes(), measures.leaves(), measures.flowers(),
                      measures.fruit());
  };
  return copy.session.revision() == 1 && holdings(copy.session) == holdings(original.session);
}

absl::Status DeleteIfUnchanged(Connection& server, const v1::Session& session) {
  v1::DeleteSessionRequest request;
  request.set_session_id(session.id());
  request.set_expected_revision(session.revision());
  *request.mutable_expected_create_time() = session.create_time();
  v1::DeleteSessionResponse response;
  return server.Call(request, response);
}

}  // namespace

absl::StatusOr<v1::Session> DownloadSession(Connection& server, const std::string& id,
                                            const WriteBytes& write) {
  v1::SaveSessionRequest request;
  request.set_session_id(id);
  v1::SaveSessionResponse response;
  v1::Session session;
  RETURN_IF_ERROR(server.Call(request, response, [&] {
    if (response.has_session()) session = response.session();
    return write(response.data());
  }));
  return session;
}

absl::StatusOr<v1::Session> UploadSession(Connection& server, const std::string& file,
                                          v1::LoadSessionRequest request, Console& console) {
  constexpr size_t kPieceBytes = 512 << 10;  // Under the lowest request limit that can be set.
  v1::UploadRequest piece;
  piece.set_size(file.size());
  v1::UploadResponse upload;
  for (size_t offset = 0; offset < file.size(); offset += kPieceBytes) {
    piece.set_upload_id(upload.upload_id());
    piece.set_offset(offset);
    piece.set_data(file.substr(offset, kPieceBytes));
    RETURN_IF_ERROR(server.Call(piece, upload));
    console.ShowProgress(absl::StrCat("sending: ", 100 * offset / file.size(), "%"));
  }
  request.set_upload_id(upload.upload_id());
  v1::LoadSessionResponse response;
  RETURN_IF_ERROR(server.Call(request, response));
  return response.session();
}

absl::StatusOr<v1::Session> MoveSession(Connection& from, const std::string& id, Connection& to,
                                        Console& console) {
  v1::PauseRequest pause;
  pause.set_session_id(id);
  v1::PauseResponse paused;
  RETURN_IF_ERROR(from.Call(pause, paused));
  ASSIGN_OR_RETURN(const Saved original, Download(from, id));

  v1::LoadSessionRequest load;
  load.set_request_id(MoveId(original));
  if (!original.session.owner().empty()) load.set_owner(original.session.owner());
  ASSIGN_OR_RETURN(const v1::Session loaded, UploadSession(to, original.file, load, console));
  const auto copied_but = [&loaded](const char* what, const absl::Status& status) {
    return absl::Status(status.code(), absl::StrCat("it was copied to ", loaded.id(), ", but ",
                                                    what, ": ", status.message()));
  };
  const absl::StatusOr<Saved> copy = Download(to, loaded.id());
  if (!copy.ok()) return copied_but("the original stays, as the copy is unread", copy.status());
  if (!IsFaithful(*copy, original))
    return copied_but("the original stays", absl::AbortedError("the copy now differs from it"));

  const absl::Status status = DeleteIfUnchanged(from, original.session);
  if (status.ok()) return copy->session;
  if (!absl::IsAborted(status)) return copied_but("the original may remain", status);
  // If another session has taken the id, the copy is all that is left of this one.
  v1::GetSessionRequest get;
  get.set_session_id(id);
  v1::GetSessionResponse now;
  RETURN_IF_ERROR(from.Call(get, now));
  if (now.session().create_time().SerializeAsString() !=
      original.session.create_time().SerializeAsString())
    return copy->session;
  RETURN_IF_ERROR(DeleteIfUnchanged(to, copy->session));
  return absl::AbortedError("the session changed while it was being moved, and stays where it is");
}

absl::Status ShowServer(Connection& server, const Arguments& arguments, Console& console) {
  v1::GetServerInfoResponse info;
  RETURN_IF_ERROR(server.Call(v1::GetServerInfoRequest(), info));
  std::string text;
  google::protobuf::TextFormat::PrintToString(info, &text);
  console.Print(arguments.json ? ToJson(info) : std::string(absl::StripAsciiWhitespace(text)));
  return absl::OkStatus();
}

absl::Status BackUp(Connection& server, const Arguments& arguments, Console& console) {
  DraftFiles files;
  RETURN_IF_ERROR(files.Open(arguments.session_file));
  v1::BackupResponse response;
  v1::StoreReport report;
  RETURN_IF_ERROR(server.Call(v1::BackupRequest(), response, [&] {
    if (response.has_report()) report = response.report();
    return files.Write(response.data());
  }));
  RETURN_IF_ERROR(files.Sync());
  RETURN_IF_ERROR(files.Publish());
  return Conclude(report, "backed up", arguments, console);
}

absl::Status CheckStore(Connection& server, const Arguments& arguments, Console& console) {
  v1::CheckStoreResponse response;
  RETURN_IF_ERROR(server.Call(v1::CheckStoreRequest(), response));
  return Conclude(response.report(), "sound", arguments, console);
}

}  // namespace sapwood::cli
