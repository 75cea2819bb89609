#include "server/api/api.h"

#include <algorithm>

#include "engine/core/executor.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

// With places to spare, short jobs pass beside long ones that cannot be cut.
int GatePlaces() { return ThreadCount() + 2; }

std::unique_ptr<SessionManager> MakeManager(const ServerOptions& options, Store* store,
                                            SimulationGate& simulation, const MemoryGuard& memory) {
  if (store == nullptr) return nullptr;
  return std::make_unique<SessionManager>(
      SessionManager::Options{options.name, options.limits, static_cast<size_t>(options.history),
                              options.memory_mb << 20, options.max_sessions, options.max_playing,
                              options.expire_days * 86400},
      *store, simulation, memory);
}

}  // namespace

Api::Api(const ServerOptions& options, Store* store, const MemoryGuard& memory)
    : options_(options),
      store_(store),
      simulation_(GatePlaces()),
      output_(std::max(2, ThreadCount())),
      uploads_(options.name, options.max_upload_mb << 20),
      sessions_(MakeManager(options, store, simulation_, memory)) {}

Api::Load Api::load() const {
  return {sessions_ ? sessions_->statistics() : SessionManager::Statistics(), simulation_.waiting(),
          output_.waiting(), watchers_, simulation_.times.totals()};
}

void Api::ShedMemory() {
  feeds_.DropIdle();
  if (sessions_) sessions_->EvictDownTo(sessions_->statistics().resident_bytes / 2);
}

absl::Status Api::ExpireSessions() {
  if (!sessions_ || options_.expire_days == 0) return absl::OkStatus();
  return sessions_->Expire([this] { return draining(); });
}

// A proxy sends the calls for a server that is down to another. NOT_FOUND would tell the client
// that its session is gone.
absl::Status Api::CheckRoute(const Call& call, const std::string& id) const {
  const std::string server = id.substr(0, id.find('_'));
  if (server == options_.name || std::ranges::count(call.servers, server) == 0)
    return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrCat("the call is for server ", server, " and reached ", options_.name,
                   ": that server is down, or the sapwood-session header is missing"));
}

absl::Status Api::CheckAccess(const Call& call, const std::string& session_id) const {
  RETURN_IF_ERROR(CheckRoute(call, session_id));
  if (call.caller.is_admin || !sessions_ || session_id.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const std::string owner, sessions_->OwnerOf(session_id));
  return call.caller.MaySee(owner) ? absl::OkStatus() : NoSuchSession(session_id);
}

absl::StatusOr<SessionManager*> Api::Sessions() const {
  if (sessions_) return sessions_.get();
  return absl::FailedPreconditionError("this server keeps no sessions: it runs with --stateless");
}

absl::StatusOr<std::shared_ptr<Session>> Api::OpenSession(const std::string& id) const {
  ASSIGN_OR_RETURN(SessionManager * sessions, Sessions());
  return sessions->Open(id);
}

absl::StatusOr<std::shared_ptr<const Snapshot>> Api::ReadSession(const std::string& id) const {
  ASSIGN_OR_RETURN(const std::shared_ptr<Session> session, OpenSession(id));
  return session->snapshot();
}

absl::StatusOr<World> Api::CreateWorld(const Call& call, const v1::Scene& scene) {
  ASSIGN_OR_RETURN(const Gate::Pass pass, simulation_.Enter(call.is_cancelled));
  return World::Create(scene, options_.limits);
}

}  // namespace sapwood
