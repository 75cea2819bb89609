// All the sessions of a server: those in use are in memory, and the rest only in the store.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "server/sessions/session.h"
#include "server/store/keyed_mutex.h"

namespace sapwood {

// The server's name, "_" and twelve letters and digits drawn from the first of `bytes`.
std::string MakeId(const std::string& server_name, const std::string& bytes);

// Thread-safe.
class SessionManager {
 public:
  struct Options {
    std::string server_name = "local";
    Limits limits;
    size_t history_limit = 100;
    // Idle sessions leave memory, the longest unused first, while all together take more.
    int64_t memory_budget_bytes = int64_t{1} << 30;
  };

  struct NewSession {
    World world;
    std::string name;
    std::string description;  // For the history.
    std::string family;       // Of the original, for a fork.
  };

  struct Statistics {
    int64_t resident = 0;
    int64_t resident_bytes = 0;
    int64_t playing = 0;
    int64_t store_bytes = 0;
  };

  SessionManager(Options options, Store& store, Gate& simulation);
  ~SessionManager();

  // Stores what `make` returns, unless `guard` shows that an earlier request did.
  absl::StatusOr<v1::Session> Create(const RequestGuard& guard,
                                     const std::function<absl::StatusOr<NewSession>()>& make);
  // The session stays in memory while the pointer is held, which must not outlive the manager.
  absl::StatusOr<std::shared_ptr<Session>> Open(const std::string& id);
  absl::Status Delete(const std::string& id);

  // These two load no world.
  absl::StatusOr<SessionRecord> Describe(const std::string& id);
  absl::StatusOr<Store::Page> List(const std::string& token, size_t size);

  Statistics statistics() const;

 private:
  struct Resident {
    std::shared_ptr<Session> session;
    uint64_t last_use = 0;
  };

  // Null if the session is not in memory.
  std::shared_ptr<Session> FindResident(const std::string& id, bool counts_as_use);
  std::shared_ptr<Session> Admit(SessionRecord record, World world);
  void EvictOverBudget();

  const Options options_;
  SessionContext context_;
  KeyedMutex ids_;  // Held while a session is created, loaded or deleted.

  mutable std::mutex mutex_;
  std::map<std::string, Resident> residents_;  // Guarded by mutex_.
  uint64_t uses_ = 0;                          // Guarded by mutex_.
};

}  // namespace sapwood
