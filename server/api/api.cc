#include "server/api/api.h"

#include <algorithm>

#include "engine/core/executor.h"
#include "engine/core/status_macros.h"

namespace sapwood {
namespace {

// With two places, even one core can serve a short job beside one that cannot be cut.
int GatePlaces() { return std::max(2, ThreadCount()); }

std::unique_ptr<SessionManager> MakeManager(const ServerOptions& options, Store* store,
                                            Gate& simulation) {
  if (store == nullptr) return nullptr;
  return std::make_unique<SessionManager>(
      SessionManager::Options{options.name, options.limits, static_cast<size_t>(options.history),
                              options.memory_mb << 20},
      *store, simulation);
}

}  // namespace

Api::Api(const ServerOptions& options, Store* store)
    : options_(options),
      simulation_(GatePlaces()),
      output_(GatePlaces()),
      uploads_(options.name, options.max_upload_mb << 20),
      sessions_(MakeManager(options, store, simulation_)) {}

Api::Load Api::load() const {
  return {sessions_ ? sessions_->statistics() : SessionManager::Statistics(), simulation_.waiting(),
          output_.waiting(), watchers_};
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
