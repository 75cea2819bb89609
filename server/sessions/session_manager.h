// All the sessions of a server: those in use are in memory, and the rest only in the store.
#pragma once

#include <cstdint>
#include <ctime>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "server/sessions/session.h"
#include "server/store/keyed_mutex.h"

namespace sapwood {

inline constexpr size_t kIdLetters = 12;

// The server's name, "_" and kIdLetters letters and digits drawn from the first of `bytes`.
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
    int64_t max_sessions = INT64_MAX;
    int max_playing = 64;
    double expire_seconds = 0;  // Never if 0.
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
    int64_t stored = 0;
    Database::Health store;
  };

  SessionManager(Options options, Store& store, SimulationGate& simulation,
                 const MemoryGuard& memory);
  ~SessionManager();

  // Stores what `make` returns, unless `guard` shows that an earlier request did.
  absl::StatusOr<v1::Session> Create(const std::string& owner, const RequestGuard& guard,
                                     const std::function<absl::StatusOr<NewSession>()>& make);
  // The session stays in memory while the pointer is held, which must not outlive the manager.
  absl::StatusOr<std::shared_ptr<Session>> Open(const std::string& id);
  absl::Status Delete(const std::string& id, std::optional<uint64_t> expected_revision,
                      const google::protobuf::Timestamp* expected_create_time,
                      const IsCancelled& is_cancelled);

  // These three load no world.
  absl::StatusOr<std::string> OwnerOf(const std::string& id);
  absl::StatusOr<SessionRecord> Describe(const std::string& id);
  absl::StatusOr<Store::Page> List(const std::string& token, size_t size,
                                   const std::optional<std::string>& owner);

  // Deletes the sessions that have gone unused for `expire_seconds`.
  absl::Status Expire(const IsCancelled& is_cancelled);
  // Takes idle sessions out of memory until the rest take `bytes`, or none is idle.
  void EvictDownTo(int64_t bytes);

  Statistics statistics() const;

 private:
  struct Resident {
    std::shared_ptr<Session> session;
    uint64_t last_use = 0;
    std::time_t marked_used = 0;

    // A new reference can only come from the map, so this holds while its lock does.
    bool IsIdle() const {
      return session.use_count() == 1 && !session->snapshot()->info.has_playback();
    }
  };

  // Null if the session is not in memory.
  std::shared_ptr<Session> FindResident(const std::string& id, bool counts_as_use);
  std::shared_ptr<Session> Admit(SessionRecord record, World world);
  void EvictOverBudget();
  absl::StatusOr<std::shared_ptr<Session>> FindOrLoad(const std::string& id);
  // Tells the store, now and then, that a resident session is in use.
  void MarkUsed(const std::string& id);
  // These two need the id's lock.
  absl::Status DeleteStored(const std::string& id, std::optional<uint64_t> expected_revision);
  absl::Status ExpireOne(const std::string& id);

  const Options options_;
  SessionContext context_;
  KeyedMutex ids_;  // Held while a session is created, loaded or deleted.
  std::atomic<int64_t> being_created_ = 0;

  mutable std::mutex mutex_;
  std::map<std::string, Resident> residents_;  // Guarded by mutex_.
  uint64_t uses_ = 0;                          // Guarded by mutex_.
};

}  // namespace sapwood
