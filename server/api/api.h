// The calls of sapwood.v1.SimulationService, apart from any transport. service.proto documents
// them.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "engine/core/cancellation.h"
#include "sapwood/v1/service.pb.h"
#include "server/guard/memory.h"
#include "server/guard/tokens.h"
#include "server/options.h"
#include "server/sessions/gate.h"
#include "server/sessions/session_manager.h"
#include "server/sessions/uploads.h"
#include "server/watch/feed.h"
#include "server/watch/looks.h"

namespace sapwood {

// What the transport knows of one call.
struct Call {
  // True once the client has gone or its deadline has passed.
  IsCancelled is_cancelled;
  Caller caller;
  // The names of all the servers behind the proxy that the call came through, if any.
  std::vector<std::string> servers;
};

// Sends one message of a stream, waiting while the client is behind. Fails once it has gone.
template <typename Response>
using Send = std::function<absl::Status(const Response&)>;

// Thread-safe.
class Api {
 public:
  // `store` is null for a stateless server, and otherwise outlives this.
  Api(const ServerOptions& options, Store* store, const MemoryGuard& memory);

  // Ends the streams that would otherwise never end.
  void Drain() { draining_ = true; }
  bool draining() const { return draining_; }

  struct Load {
    SessionManager::Statistics sessions;
    int waiting_to_simulate = 0;
    int waiting_to_output = 0;
    int watchers = 0;
    std::map<std::string, StepTimes::Total> step_times;
  };
  Load load() const;

  // Chores, for threads that serve no call.
  void ShedMemory();
  void TidyUploads() { uploads_.Tidy(); }
  absl::Status ExpireSessions();

  // The transport asks this before each call: it fails unless the request is this server's to
  // answer, and the caller may see the session that it names.
  template <typename Request>
  absl::Status Admit(const Call& call, const Request& request) const {
    if constexpr (requires { request.upload_id(); }) {
      return CheckRoute(call, request.upload_id());
    } else if constexpr (requires { request.page_token(); }) {
      return CheckRoute(call, request.page_token());
    } else if constexpr (std::is_same_v<Request, v1::ForkSessionRequest>) {
      return CheckRoute(call, request.session_id());  // A retry needs no original.
    } else if constexpr (requires { request.session_id(); }) {
      return CheckAccess(call, request.session_id());
    } else {
      return absl::OkStatus();
    }
  }

  // admin_calls.cc
  absl::Status Backup(const Call&, const v1::BackupRequest&, const Send<v1::BackupResponse>&);
  absl::Status CheckStore(const Call&, const v1::CheckStoreRequest&, v1::CheckStoreResponse&);

  // catalogue_calls.cc
  absl::Status GetServerInfo(const Call&, const v1::GetServerInfoRequest&,
                             v1::GetServerInfoResponse&);
  absl::Status ListSpecies(const Call&, const v1::ListSpeciesRequest&, v1::ListSpeciesResponse&);
  absl::Status GetSpecies(const Call&, const v1::GetSpeciesRequest&, v1::GetSpeciesResponse&);
  absl::Status ReadScene(const Call&, const v1::ReadSceneRequest&, v1::ReadSceneResponse&);

  // session_calls.cc
  absl::Status CreateSession(const Call&, const v1::CreateSessionRequest&,
                             v1::CreateSessionResponse&);
  absl::Status GetSession(const Call&, const v1::GetSessionRequest&, v1::GetSessionResponse&);
  absl::Status ListSessions(const Call&, const v1::ListSessionsRequest&, v1::ListSessionsResponse&);
  absl::Status RenameSession(const Call&, const v1::RenameSessionRequest&,
                             v1::RenameSessionResponse&);
  absl::Status DeleteSession(const Call&, const v1::DeleteSessionRequest&,
                             v1::DeleteSessionResponse&);
  absl::Status ForkSession(const Call&, const v1::ForkSessionRequest&, v1::ForkSessionResponse&);
  absl::Status SaveSession(const Call&, const v1::SaveSessionRequest&,
                           const Send<v1::SaveSessionResponse>&);
  absl::Status Upload(const Call&, const v1::UploadRequest&, v1::UploadResponse&);
  absl::Status LoadSession(const Call&, const v1::LoadSessionRequest&, v1::LoadSessionResponse&);

  // change_calls.cc
  absl::Status Step(const Call&, const v1::StepRequest&, const Send<v1::StepResponse>&);
  absl::Status Edit(const Call&, const v1::EditRequest&, v1::EditResponse&);
  absl::Status Undo(const Call&, const v1::UndoRequest&, v1::UndoResponse&);
  absl::Status Play(const Call&, const v1::PlayRequest&, v1::PlayResponse&);
  absl::Status Pause(const Call&, const v1::PauseRequest&, v1::PauseResponse&);

  // read_calls.cc
  absl::Status GetPlant(const Call&, const v1::GetPlantRequest&, const Send<v1::GetPlantResponse>&);
  absl::Status GetMesh(const Call&, const v1::GetMeshRequest&, const Send<v1::GetMeshResponse>&);
  absl::Status Export(const Call&, const v1::ExportRequest&, const Send<v1::ExportResponse>&);
  absl::Status Render(const Call&, const v1::RenderRequest&, const Send<v1::RenderResponse>&);
  absl::Status Generate(const Call&, const v1::GenerateRequest&, const Send<v1::GenerateResponse>&);

  // shape_calls.cc
  absl::Status GetLandmarks(const Call&, const v1::GetLandmarksRequest&, v1::GetLandmarksResponse&);
  absl::Status AnalyseShapes(const Call&, const v1::AnalyseShapesRequest&,
                             const Send<v1::AnalyseShapesResponse>&);

  // soil_call.cc
  absl::Status GetSoil(const Call&, const v1::GetSoilRequest&, const Send<v1::GetSoilResponse>&);

  // watch_call.cc
  absl::Status Watch(const Call&, const v1::WatchRequest&, const Send<v1::WatchResponse>&);

 private:
  absl::Status CheckRoute(const Call& call, const std::string& id) const;
  absl::Status CheckAccess(const Call& call, const std::string& session_id) const;
  absl::StatusOr<const Database*> DatabaseForAdmin(const Call& call) const;
  // Fails on a stateless server.
  absl::StatusOr<SessionManager*> Sessions() const;
  absl::StatusOr<std::shared_ptr<Session>> OpenSession(const std::string& id) const;
  absl::StatusOr<std::shared_ptr<const Snapshot>> ReadSession(const std::string& id) const;
  absl::StatusOr<World> CreateWorld(const Call& call, const v1::Scene& scene);

  const ServerOptions options_;
  Store* const store_;
  // Reading has its own gate, so that it never queues behind growth.
  SimulationGate simulation_;
  Gate output_;
  Uploads uploads_;
  const std::unique_ptr<SessionManager> sessions_;
  Feeds feeds_;
  LookCache looks_;
  std::atomic<int> watchers_ = 0;
  std::atomic<bool> draining_ = false;
};

}  // namespace sapwood
