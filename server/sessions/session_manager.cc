#include "server/sessions/session_manager.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/core/status_macros.h"
#include "server/sessions/records.h"
#include "server/store/digest.h"

namespace sapwood {

std::string MakeId(const std::string& server_name, const std::string& bytes) {
  constexpr char kDigits[] = "0123456789abcdefghjkmnpqrstvwxyz";  // Crockford's base 32.
  std::string id = server_name + "_";
  for (const char byte : bytes.substr(0, 12)) id += kDigits[byte & 31];
  return id;
}

SessionManager::SessionManager(Options options, Store& store, Gate& simulation)
    : options_(std::move(options)),
      context_{store, simulation, options_.limits, options_.history_limit} {}

SessionManager::~SessionManager() = default;

absl::StatusOr<v1::Session> SessionManager::Create(
    const RequestGuard& guard, const std::function<absl::StatusOr<NewSession>()>& make) {
  RETURN_IF_ERROR(guard.CheckRequestId());
  // The id follows from the request id, so a retry finds what the first attempt made.
  const std::string id =
      MakeId(options_.server_name,
             guard.request_id.empty() ? RandomBytes(kSha256Bytes) : Sha256(guard.request_id));
  const KeyedMutex::Lock lock(ids_, id);
  const absl::StatusOr<SessionRecord> earlier = context_.store.ReadRecord(id);
  if (earlier.ok()) {
    if (guard.request_id.empty()) return absl::AbortedError("two random ids collided; try again");
    RETURN_IF_ERROR(guard.CheckSameRequest(earlier->creation_fingerprint()));
    return earlier->session();
  }
  if (!absl::IsNotFound(earlier.status())) return earlier.status();

  ASSIGN_OR_RETURN(NewSession made, make());
  RETURN_IF_ERROR(CheckSessionName(made.name));
  SessionRecord record;
  record.mutable_session()->set_id(id);
  record.mutable_session()->set_name(made.name);
  record.set_family(made.family.empty() ? id : made.family);
  record.set_creation_fingerprint(guard.fingerprint);
  PushHistory(made.world, made.description, options_.history_limit, record);
  const WorldBlobs blobs = made.world.Save();
  RETURN_IF_ERROR(context_.store.Commit({SessionRecord(), record, &blobs}));
  v1::Session info = record.session();
  Admit(std::move(record), std::move(made.world));
  return info;
}

absl::StatusOr<std::shared_ptr<Session>> SessionManager::Open(const std::string& id) {
  if (std::shared_ptr<Session> session = FindResident(id, /*counts_as_use=*/true)) {
    EvictOverBudget();
    return session;
  }
  const KeyedMutex::Lock lock(ids_, id);
  if (std::shared_ptr<Session> session = FindResident(id, /*counts_as_use=*/true)) return session;
  ASSIGN_OR_RETURN(SessionRecord record, context_.store.ReadRecord(id));
  ASSIGN_OR_RETURN(const WorldBlobs blobs,
                   context_.store.ReadBlobs(record, record.history().rbegin()->revision()));
  ASSIGN_OR_RETURN(World world, World::Load(blobs, options_.limits));
  return Admit(std::move(record), std::move(world));
}

absl::Status SessionManager::Delete(const std::string& id) {
  const KeyedMutex::Lock lock(ids_, id);
  if (const std::shared_ptr<Session> session = FindResident(id, /*counts_as_use=*/false)) {
    session->Close(absl::NotFoundError("session " + id + " was deleted"));
    const std::lock_guard residents_lock(mutex_);
    residents_.erase(id);
  }
  ASSIGN_OR_RETURN(const SessionRecord record, context_.store.ReadRecord(id));
  return context_.store.Delete(record);
}

absl::StatusOr<SessionRecord> SessionManager::Describe(const std::string& id) {
  const std::shared_ptr<Session> session = FindResident(id, /*counts_as_use=*/false);
  if (!session) return context_.store.ReadRecord(id);
  const std::shared_ptr<const Snapshot> snapshot = session->snapshot();
  SessionRecord record = *snapshot->record;
  *record.mutable_session() = snapshot->info;
  return record;
}

absl::StatusOr<Store::Page> SessionManager::List(const std::string& token, size_t size) {
  ASSIGN_OR_RETURN(Store::Page page, context_.store.List(token, size));
  for (v1::Session& info : page.sessions) {
    if (const auto session = FindResident(info.id(), /*counts_as_use=*/false)) {
      info = session->snapshot()->info;
    }
  }
  return page;
}

SessionManager::Statistics SessionManager::statistics() const {
  const int64_t store_bytes = static_cast<int64_t>(context_.store.DiskBytes());
  const std::lock_guard lock(mutex_);
  return {std::ssize(residents_), context_.resident_bytes, context_.playing, store_bytes};
}

std::shared_ptr<Session> SessionManager::FindResident(const std::string& id, bool counts_as_use) {
  const std::lock_guard lock(mutex_);
  const auto found = residents_.find(id);
  if (found == residents_.end()) return nullptr;
  if (counts_as_use) found->second.last_use = ++uses_;
  return found->second.session;
}

std::shared_ptr<Session> SessionManager::Admit(SessionRecord record, World world) {
  const std::string id = record.session().id();
  auto session = std::make_shared<Session>(context_, std::move(record), std::move(world));
  {
    const std::lock_guard lock(mutex_);
    residents_[id] = {session, ++uses_};
  }
  EvictOverBudget();
  return session;
}

void SessionManager::EvictOverBudget() {
  if (context_.resident_bytes <= options_.memory_budget_bytes) return;
  std::vector<std::shared_ptr<Session>> evicted;  // Freed outside the lock.
  const std::lock_guard lock(mutex_);
  std::vector<decltype(residents_)::iterator> idle;
  for (auto entry = residents_.begin(); entry != residents_.end(); ++entry) {
    // A new reference can only come from the map, whose lock we hold.
    if (entry->second.session.use_count() > 1) continue;
    if (!entry->second.session->snapshot()->info.has_playback()) idle.push_back(entry);
  }
  std::ranges::sort(idle, {}, [](const auto& entry) { return entry->second.last_use; });
  // Going a tenth below the budget spares the next calls this scan.
  int64_t excess = context_.resident_bytes - options_.memory_budget_bytes / 10 * 9;
  for (const auto& entry : idle) {
    if (excess <= 0) break;
    excess -= entry->second.session->resident_bytes();
    evicted.push_back(std::move(entry->second.session));
    residents_.erase(entry);
  }
}

}  // namespace sapwood
