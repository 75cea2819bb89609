#include "server/sessions/session_manager.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "proto/schema/status_macros.h"
#include "server/log/log.h"
#include "server/sessions/records.h"
#include "server/store/digest.h"

namespace sapwood {

std::string MakeId(const std::string& server_name, const std::string& bytes) {
  constexpr char kDigits[] = "0123456789abcdefghjkmnpqrstvwxyz";  // Crockford's base 32.
  std::string id = server_name + "_";
  for (const char byte : bytes.substr(0, kIdLetters)) id += kDigits[byte & 31];
  return id;
}

SessionManager::SessionManager(Options options, Store& store, SimulationGate& simulation,
                               const MemoryGuard& memory)
    : options_(std::move(options)), context_{store,
                                             simulation,
                                             memory,
                                             options_.limits,
                                             options_.history_limit,
                                             options_.max_playing} {}

SessionManager::~SessionManager() = default;

absl::StatusOr<v1::Session> SessionManager::Create(
    const std::string& owner, const RequestGuard& guard,
    const std::function<absl::StatusOr<NewSession>()>& make) {
  RETURN_IF_ERROR(guard.CheckRequestId());
  // The id follows from the request id, so a retry finds what the first attempt made.
  // Each owner has request ids of its own.
  const std::string scope = owner.empty() ? "" : owner + "\n";
  const std::string id =
      MakeId(options_.server_name, guard.request_id.empty() ? RandomBytes(kSha256Bytes)
                                                            : Sha256(scope + guard.request_id));
  const KeyedMutex::Lock lock(ids_, id);
  const absl::StatusOr<SessionRecord> earlier = context_.store.ReadRecord(id);
  if (earlier.ok()) {
    if (guard.request_id.empty()) return absl::AbortedError("two random ids collided; try again");
    if (guard.alias.empty() || guard.alias != earlier->creation_alias())
      RETURN_IF_ERROR(guard.CheckSameRequest(earlier->creation_fingerprint()));
    return earlier->session();
  }
  if (!absl::IsNotFound(earlier.status())) return earlier.status();

  const absl::Cleanup done = [this] { --being_created_; };
  if (++being_created_ + context_.store.session_count() > options_.max_sessions) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the server holds ", options_.max_sessions,
                     " sessions, which is the most allowed; delete one"));
  }
  ASSIGN_OR_RETURN(NewSession made, make());
  RETURN_IF_ERROR(CheckSessionName(made.name));
  SessionRecord record;
  record.mutable_session()->set_id(id);
  record.mutable_session()->set_name(made.name);
  record.mutable_session()->set_owner(owner);
  record.set_family(made.family.empty() ? id : made.family);
  record.set_creation_fingerprint(guard.fingerprint);
  record.set_creation_alias(guard.alias);
  PushHistory(made.world, made.description, options_.history_limit, record);
  RETURN_IF_ERROR(context_.CommitWorld(made.world, {SessionRecord(), record}));
  Log(LogLevel::kInfo, "session_created",
      {{"session", id}, {"owner", owner}, {"by", made.description}});
  v1::Session info = record.session();
  Admit(std::move(record), std::move(made.world));
  return info;
}

absl::StatusOr<std::shared_ptr<Session>> SessionManager::Open(const std::string& id) {
  absl::StatusOr<std::shared_ptr<Session>> session = FindOrLoad(id);
  if (absl::IsDataLoss(session.status())) context_.store.database().NoteDamage();
  if (session.ok()) MarkUsed(id);
  return session;
}

absl::StatusOr<std::shared_ptr<Session>> SessionManager::FindOrLoad(const std::string& id) {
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

void SessionManager::MarkUsed(const std::string& id) {
  constexpr double kHour = 3600;
  const double period =
      options_.expire_seconds > 0 ? std::min(kHour, options_.expire_seconds / 10) : kHour;
  const std::time_t now = std::time(nullptr);
  {
    const std::lock_guard lock(mutex_);
    const auto found = residents_.find(id);
    if (found == residents_.end() || std::difftime(now, found->second.marked_used) < period) return;
    found->second.marked_used = now;
  }
  context_.store.MarkUsed(id, now);
}

absl::Status SessionManager::Delete(const std::string& id,
                                    std::optional<uint64_t> expected_revision,
                                    const google::protobuf::Timestamp* expected_create_time,
                                    const IsCancelled& is_cancelled) {
  const KeyedMutex::Lock lock(ids_, id);
  if (expected_create_time != nullptr) {
    ASSIGN_OR_RETURN(const SessionRecord record, Describe(id));
    const google::protobuf::Timestamp& made = record.session().create_time();
    if (made.seconds() != expected_create_time->seconds() ||
        made.nanos() != expected_create_time->nanos())
      return absl::AbortedError("expected_create_time is that of another session with this id");
  }
  if (const std::shared_ptr<Session> session = FindResident(id, /*counts_as_use=*/false)) {
    const absl::Status reason = absl::NotFoundError("session " + id + " was deleted");
    if (expected_revision)
      RETURN_IF_ERROR(session->CloseAt(*expected_revision, reason, is_cancelled));
    session->Close(reason);
    const std::lock_guard residents_lock(mutex_);
    residents_.erase(id);
  }
  RETURN_IF_ERROR(DeleteStored(id, expected_revision));
  Log(LogLevel::kInfo, "session_deleted", {{"session", id}});
  return absl::OkStatus();
}

absl::Status SessionManager::DeleteStored(const std::string& id,
                                          std::optional<uint64_t> expected_revision) {
  const absl::StatusOr<SessionRecord> record = context_.store.ReadRecord(id);
  if (expected_revision) {
    RETURN_IF_ERROR(record.status());
    RETURN_IF_ERROR(RequestGuard{.expected_revision = expected_revision}.CheckRevision(
        record->session().revision()));
  }
  const absl::Status status = record.ok() ? context_.store.Delete(*record) : record.status();
  return absl::IsDataLoss(status) ? context_.store.DeleteDamaged(id) : status;
}

absl::Status SessionManager::Expire(const IsCancelled& is_cancelled) {
  return ForEachSessionId(context_.store.reader(), [&](const std::string& id) {
    RETURN_IF_ERROR(CheckCancelled(is_cancelled));
    const KeyedMutex::Lock lock(ids_, id);
    const absl::Status status = ExpireOne(id);
    // A damaged session is left for a person to look at.
    return absl::IsNotFound(status) || absl::IsDataLoss(status) ? absl::OkStatus() : status;
  });
}

absl::Status SessionManager::ExpireOne(const std::string& id) {
  const std::time_t now = std::time(nullptr);
  // The stored time is in whole seconds, and may be a tenth of the period behind.
  const auto is_recent = [&](std::time_t use) {
    return std::difftime(now, use) <= 1.1 * options_.expire_seconds + 1;
  };
  ASSIGN_OR_RETURN(const std::time_t last_use, context_.store.LastUse(id));
  std::shared_ptr<Session> evicted;  // Freed outside the lock.
  std::unique_lock lock(mutex_);
  const auto found = residents_.find(id);
  if (found != residents_.end() && !found->second.IsIdle()) {
    lock.unlock();
    MarkUsed(id);  // A long Watch opens it only once.
    return absl::OkStatus();
  }
  if (is_recent(last_use)) return absl::OkStatus();
  if (found != residents_.end()) {
    if (is_recent(found->second.marked_used)) return absl::OkStatus();
    evicted = std::move(residents_.extract(found).mapped().session);
  }
  lock.unlock();
  RETURN_IF_ERROR(DeleteStored(id, std::nullopt));
  Log(LogLevel::kInfo, "session_expired", {{"session", id}});
  return absl::OkStatus();
}

absl::StatusOr<std::string> SessionManager::OwnerOf(const std::string& id) {
  if (const auto session = FindResident(id, /*counts_as_use=*/false))
    return session->snapshot()->info.owner();
  ASSIGN_OR_RETURN(const SessionRecord record, context_.store.ReadRecord(id));
  return record.session().owner();
}

absl::StatusOr<SessionRecord> SessionManager::Describe(const std::string& id) {
  const std::shared_ptr<Session> session = FindResident(id, /*counts_as_use=*/false);
  if (!session) return context_.store.ReadRecord(id);
  const std::shared_ptr<const Snapshot> snapshot = session->snapshot();
  SessionRecord record = *snapshot->record;
  *record.mutable_session() = snapshot->info;
  return record;
}

absl::StatusOr<Store::Page> SessionManager::List(const std::string& token, size_t size,
                                                 const std::optional<std::string>& owner) {
  ASSIGN_OR_RETURN(Store::Page page, context_.store.List(token, size, owner));
  for (v1::Session& info : page.sessions) {
    if (const auto session = FindResident(info.id(), /*counts_as_use=*/false)) {
      info = session->snapshot()->info;
    }
  }
  return page;
}

SessionManager::Statistics SessionManager::statistics() const {
  const Database::Health store = context_.store.database().health();
  const std::lock_guard lock(mutex_);
  return {std::ssize(residents_), context_.resident_bytes, context_.playing,
          context_.store.session_count(), store};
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
  // Going a tenth below the budget spares the next calls this scan.
  const int64_t budget = options_.memory_budget_bytes;
  if (context_.resident_bytes > budget) EvictDownTo(budget / 10 * 9);
}

void SessionManager::EvictDownTo(int64_t bytes) {
  std::vector<std::shared_ptr<Session>> evicted;  // Freed outside the lock.
  const std::lock_guard lock(mutex_);
  std::vector<decltype(residents_)::iterator> idle;
  for (auto entry = residents_.begin(); entry != residents_.end(); ++entry) {
    if (entry->second.IsIdle()) idle.push_back(entry);
  }
  std::ranges::sort(idle, {}, [](const auto& entry) { return entry->second.last_use; });
  int64_t excess = context_.resident_bytes - bytes;
  for (const auto& entry : idle) {
    if (excess <= 0) break;
    excess -= entry->second.session->resident_bytes();
    evicted.push_back(std::move(entry->second.session));
    residents_.erase(entry);
  }
}

}  // namespace sapwood
