#include "clients/cli/transfer.h"

#include <google/protobuf/text_format.h>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "clients/cli/files.h"
#include "engine/core/status_macros.h"
#include "engine/schema/json.h"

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
  std::string file;
  const auto keep = [&file](std::string_view bytes) {
    file += bytes;
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(const v1::Session original, DownloadSession(from, id, keep));

  v1::LoadSessionRequest load;
  load.set_request_id(absl::StrCat("move ", id, " ", original.revision()));
  if (!original.owner().empty()) load.set_owner(original.owner());
  ASSIGN_OR_RETURN(v1::Session copy, UploadSession(to, file, load, console));

  v1::DeleteSessionRequest remove;
  remove.set_session_id(id);
  remove.set_expected_revision(original.revision());
  v1::DeleteSessionResponse removed;
  const absl::Status status = from.Call(remove, removed);
  if (status.ok()) return copy;
  if (!absl::IsAborted(status)) {
    return absl::Status(status.code(),
                        absl::StrCat("it was copied to ", copy.id(),
                                     ", but the original may remain: ", status.message()));
  }
  remove.set_session_id(copy.id());
  remove.set_expected_revision(1);
  RETURN_IF_ERROR(to.Call(remove, removed));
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
