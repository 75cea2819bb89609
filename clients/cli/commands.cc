#include "clients/cli/commands.h"

#include <algorithm>
#include <map>
#include <memory>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "clients/cli/connection.h"
#include "clients/cli/downloads.h"
#include "clients/cli/edit_builder.h"
#include "clients/cli/physics_builder.h"
#include "clients/cli/report.h"
#include "clients/cli/scene_builder.h"
#include "clients/cli/shape_command.h"
#include "clients/cli/time_builder.h"
#include "clients/cli/transfer.h"
#include "proto/schema/status_macros.h"

namespace sapwood::cli {
namespace {

using Message = Connection::Message;

// A proxy falls back on another server when the one that was named is down, or unknown.
absl::StatusOr<v1::GetServerInfoResponse> Greet(Connection& connection,
                                                const ServerArguments& server) {
  v1::GetServerInfoResponse info;
  RETURN_IF_ERROR(connection.Call(v1::GetServerInfoRequest(), info));
  if (server.name.empty() || server.name == info.name()) return info;
  return absl::UnavailableError("no server named " + server.name +
                                " answers; the one that does is " + info.name());
}

// One run of one command. Each reads the user's files before it reaches for a server.
class Command {
 public:
  Command(const Arguments& arguments, Console& console)
      : arguments_(arguments), console_(console), report_{arguments.json} {}

  absl::Status Species() {
    if (arguments_.species_name.empty()) {
      v1::ListSpeciesResponse response;
      RETURN_IF_ERROR(Call(v1::ListSpeciesRequest(), response));
      return Print(report_.Catalogue(response));
    }
    v1::GetSpeciesRequest request;
    request.set_name(arguments_.species_name);
    request.set_with_presets(arguments_.with_presets || !arguments_.json);
    v1::GetSpeciesResponse response;
    RETURN_IF_ERROR(Call(request, response));
    return Print(report_.Species(response.species()));
  }

  absl::Status Grow() {
    v1::GenerateRequest request;
    ASSIGN_OR_RETURN(const auto exports, BuildExports(arguments_.output));
    request.mutable_exports()->Assign(exports.begin(), exports.end());
    ASSIGN_OR_RETURN(*request.mutable_scene(), BuildScene(arguments_.scene, console_));
    RETURN_IF_ERROR(SetTimeAndSeries(request));
    RETURN_IF_ERROR(BuildPhases(arguments_.after, *request.mutable_phases()));
    if (arguments_.json) *request.mutable_measure_mesh() = BuildMeshOptions(arguments_.output);

    Downloads downloads(arguments_.output, console_);
    v1::GenerateResponse response;
    v1::GenerateSummary summary;
    console_.ShowProgress("working");
    RETURN_IF_ERROR(Call(request, response, [&] {
      if (response.has_chunk()) return downloads.Receive(response.export_index(), response.chunk());
      if (response.has_progress()) ShowProgress(response.progress());
      if (response.has_series()) downloads.Receive(response.series());
      if (response.has_summary()) summary = response.summary();
      return absl::OkStatus();
    }));
    console_.Warn(summary.warnings());
    ASSIGN_OR_RETURN(const auto files, downloads.Publish());
    return Print(report_.Grown(summary, files));
  }

  absl::Status Shape() {
    return CompareShapes(arguments_, std::bind_front(&Command::Call, this), console_);
  }

  absl::Status Create() {
    auto request = Request<v1::CreateSessionRequest>();
    ASSIGN_OR_RETURN(*request.mutable_scene(), BuildScene(arguments_.scene, console_));
    RETURN_IF_ERROR(SetTimeAndSeries(request));
    RETURN_IF_ERROR(BuildPhases(arguments_.after, *request.mutable_phases()));
    v1::CreateSessionResponse response;
    RETURN_IF_ERROR(Call(request, response));
    console_.Warn(response.warnings());
    Downloads downloads(arguments_.output, console_);
    downloads.Receive(response.series());
    ASSIGN_OR_RETURN(const auto files, downloads.Publish());
    return Print(report_.NewSession(response.session(), files));
  }

  absl::Status List() {
    std::vector<v1::Session> sessions;
    v1::ListSessionsRequest request;
    request.set_page_size(1000);
    do {
      v1::ListSessionsResponse page;
      RETURN_IF_ERROR(Call(request, page));
      sessions.insert(sessions.end(), page.sessions().begin(), page.sessions().end());
      request.set_page_token(page.next_page_token());
    } while (!request.page_token().empty());
    // Behind a proxy, they come server by server.
    std::ranges::stable_sort(sessions, std::greater(), [](const v1::Session& session) {
      return std::pair(session.create_time().seconds(), session.create_time().nanos());
    });
    return Print(report_.Sessions(sessions));
  }

  absl::Status Show() {
    v1::GetSessionResponse response;
    RETURN_IF_ERROR(Call(Request<v1::GetSessionRequest>(), response));
    ASSIGN_OR_RETURN(const Deaths deaths, DeathsIn(response.session()));
    return Print(report_.Details(response, deaths));
  }

  absl::Status Step() {
    const TimeArguments& time = arguments_.time;
    if (!time.InDays() && !time.seconds && time.until.empty() && time.season.empty()) {
      return absl::InvalidArgumentError(
          "session step needs --days, --years, --hours, --until, --season or --seconds");
    }
    auto request = Request<v1::StepRequest>();
    RETURN_IF_ERROR(SetTimeAndSeries(request));
    request.set_seconds(time.seconds.value_or(0));
    Downloads downloads(arguments_.output, console_);
    v1::StepResponse response;
    v1::Session session;
    RETURN_IF_ERROR(Call(request, response, [&] {
      if (response.has_progress()) ShowProgress(response.progress());
      if (response.has_series()) downloads.Receive(response.series());
      if (response.has_session()) session = response.session();
      console_.Warn(response.warnings());
      return absl::OkStatus();
    }));
    ASSIGN_OR_RETURN(const auto files, downloads.Publish());
    return Print(report_.Session(session, files));
  }

  absl::Status Edit() {
    const auto only_plant = [this] { return OnlyPlant(); };
    ASSIGN_OR_RETURN(v1::EditRequest request, BuildEdits(arguments_, only_plant, console_));
    request.MergeFrom(Request<v1::EditRequest>());
    v1::EditResponse response;
    RETURN_IF_ERROR(Call(request, response));
    for (const v1::EditResult& result : response.results()) console_.Warn(result.warnings());
    return Print(report_.Edited(response));
  }

  absl::Status Undo() {
    v1::UndoResponse response;
    RETURN_IF_ERROR(Call(Request<v1::UndoRequest>(), response));
    return Print(report_.Session(response.session()));
  }

  absl::Status Export() {
    ASSIGN_OR_RETURN(const auto exports, BuildExports(arguments_.output));
    Downloads downloads(arguments_.output, console_);
    v1::Session session;
    for (size_t i = 0; i < exports.size(); ++i) {
      auto request = Request<v1::ExportRequest>();
      *request.mutable_options() = exports[i];
      v1::ExportResponse response;
      RETURN_IF_ERROR(Call(request, response, [&] {
        if (response.has_session()) session = response.session();
        console_.Warn(response.warnings());
        return response.has_chunk() ? downloads.Receive(i, response.chunk()) : absl::OkStatus();
      }));
    }
    ASSIGN_OR_RETURN(const auto files, downloads.Publish());
    return Print(report_.Session(session, files));
  }

  absl::Status Fork() {
    v1::ForkSessionResponse response;
    RETURN_IF_ERROR(Call(Request<v1::ForkSessionRequest>(), response));
    return Print(report_.NewSession(response.session()));
  }

  absl::Status Rename() {
    v1::RenameSessionResponse response;
    RETURN_IF_ERROR(Call(Request<v1::RenameSessionRequest>(), response));
    return Print(report_.Session(response.session()));
  }

  absl::Status Delete() {
    v1::GetSessionResponse last;
    if (arguments_.json) RETURN_IF_ERROR(Call(Request<v1::GetSessionRequest>(), last));
    v1::DeleteSessionResponse response;
    RETURN_IF_ERROR(Call(Request<v1::DeleteSessionRequest>(), response));
    return Print(arguments_.json ? report_.Session(last.session())
                                 : "deleted " + arguments_.session_id);
  }

  absl::Status Save() {
    DraftFiles files;
    RETURN_IF_ERROR(files.Open(arguments_.session_file));
    RETURN_IF_ERROR(Connect());
    ASSIGN_OR_RETURN(const v1::Session session,
                     DownloadSession(*connection_, arguments_.session_id,
                                     std::bind_front(&DraftFiles::Write, &files)));
    RETURN_IF_ERROR(files.Sync());
    RETURN_IF_ERROR(files.Publish());
    return Print(report_.Session(session, files.paths()));
  }

  absl::Status Load() {
    ASSIGN_OR_RETURN(const std::string file, ReadFile(arguments_.session_file, size_t{2047} << 20));
    RETURN_IF_ERROR(Connect());
    ASSIGN_OR_RETURN(
        const v1::Session session,
        UploadSession(*connection_, file, Request<v1::LoadSessionRequest>(), console_));
    return Print(report_.NewSession(session));
  }

  absl::Status Move() {
    RETURN_IF_ERROR(Connect());
    ServerArguments target = arguments_.server;
    if (absl::StrContains(arguments_.move_to, ':')) {
      target.address = arguments_.move_to;
      target.name.clear();
    } else if (target.address.empty() || arguments_.move_to.empty()) {
      return absl::InvalidArgumentError(
          "--to must be HOST:PORT, or a name with --server for the proxy");
    } else {
      target.name = arguments_.move_to;
    }
    ASSIGN_OR_RETURN(const auto destination, Connection::Open(target, /*needs_sessions=*/true));
    RETURN_IF_ERROR(Greet(*destination, target).status());
    ASSIGN_OR_RETURN(const v1::Session session,
                     MoveSession(*connection_, arguments_.session_id, *destination, console_));
    return Print(report_.NewSession(session));
  }

  template <auto kRun>
  absl::Status Admin() {
    RETURN_IF_ERROR(Connect());
    return kRun(*connection_, arguments_, console_);
  }

 private:
  // With whichever of the common fields it has.
  template <typename T>
  T Request() const {
    T request;
    if constexpr (requires { request.session_id(); }) request.set_session_id(arguments_.session_id);
    if constexpr (requires { request.name(); }) request.set_name(arguments_.session_name);
    if constexpr (requires { request.request_id(); }) request.set_request_id(arguments_.request_id);
    if constexpr (requires { request.expected_revision(); }) {
      if (arguments_.expected_revision)
        request.set_expected_revision(*arguments_.expected_revision);
    }
    return request;
  }

  template <typename T>
  absl::Status SetTimeAndSeries(T& request) const {
    SetTime(arguments_.time, request);
    request.set_series(!arguments_.output.series_paths.empty());
    return CheckSeriesPaths(arguments_.output);
  }

  absl::Status Connect() {
    const ServerArguments& server = arguments_.server;
    const bool needs_sessions = arguments_.command.starts_with("session") ||
                                arguments_.command.starts_with("admin") ||
                                !arguments_.shape.sessions.empty();
    ASSIGN_OR_RETURN(connection_, Connection::Open(server, needs_sessions));
    if (connection_->is_private() && !needs_sessions) return absl::OkStatus();
    ASSIGN_OR_RETURN(const v1::GetServerInfoResponse info, Greet(*connection_, server));
    report_.backend = info.backend();
    if (!server.backend.empty() && server.backend != "auto" && server.backend != info.backend()) {
      return absl::FailedPreconditionError("--backend " + server.backend +
                                           ": the running server uses " + info.backend());
    }
    if (server.threads && !connection_->is_private()) {
      console_.Note(absl::StrCat("--threads is ignored: the running server has ", info.threads()));
    }
    return absl::OkStatus();
  }

  absl::Status Call(const Message& request, Message& response,
                    const std::function<absl::Status()>& on_reply = nullptr) {
    if (!connection_) RETURN_IF_ERROR(Connect());
    return connection_->Call(request, response, on_reply);
  }

  absl::StatusOr<uint32_t> OnlyPlant() {
    auto request = Request<v1::GetPlantRequest>();
    request.set_omit_parts(true);
    request.set_omit_shoots(true);
    v1::GetPlantResponse response;
    uint32_t id = 0;
    RETURN_IF_ERROR(Call(request, response, [&] {
      if (response.has_plant()) id = response.plant().id();
      const uint32_t plants = response.session().measures().plants();
      if (!response.has_session() || plants == 1) return absl::OkStatus();
      return absl::InvalidArgumentError(
          absl::StrCat("the session has ", plants, " plants; say which with --plant"));
    }));
    return id;
  }

  absl::StatusOr<Deaths> DeathsIn(const v1::Session& session) {
    Deaths deaths;
    if (session.measures().living_plants() == session.measures().plants()) return deaths;
    auto request = Request<v1::GetPlantRequest>();
    request.set_omit_parts(true);
    request.set_omit_shoots(true);
    v1::GetPlantResponse response;
    RETURN_IF_ERROR(Call(request, response, [&] {
      const v1::PlantDetail& plant = response.plant();
      if (!plant.cause_of_death().empty()) deaths[plant.cause_of_death()].push_back(plant.id());
      return absl::OkStatus();
    }));
    return deaths;
  }

  void ShowProgress(const v1::Progress& progress) {
    console_.ShowGrowth(progress.age_days(), progress.fraction());
  }

  absl::Status Print(const std::string& result) {
    console_.Print(result);
    return absl::OkStatus();
  }

  const Arguments& arguments_;
  Console& console_;
  Report report_;
  std::unique_ptr<Connection> connection_;
};

}  // namespace

absl::Status RunCommand(const Arguments& arguments, Console& console) {
  static const std::map<std::string, absl::Status (Command::*)()> commands = {
      {"species", &Command::Species},
      {"grow", &Command::Grow},
      {"shape", &Command::Shape},
      {"session create", &Command::Create},
      {"session list", &Command::List},
      {"session show", &Command::Show},
      {"session step", &Command::Step},
      {"session edit", &Command::Edit},
      {"session undo", &Command::Undo},
      {"session export", &Command::Export},
      {"session fork", &Command::Fork},
      {"session rename", &Command::Rename},
      {"session delete", &Command::Delete},
      {"session save", &Command::Save},
      {"session load", &Command::Load},
      {"session move", &Command::Move},
      {"admin info", &Command::Admin<ShowServer>},
      {"admin backup", &Command::Admin<BackUp>},
      {"admin check", &Command::Admin<CheckStore>}};
  Command command(arguments, console);
  return (command.*commands.at(arguments.command))();
}

}  // namespace sapwood::cli
