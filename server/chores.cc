#include "server/chores.h"

#include <algorithm>

#include "server/api/api.h"
#include "server/log/log.h"

namespace sapwood {
namespace {

using std::chrono::milliseconds;

// A chore that reads or rewrites the store takes a tenth of the time at most.
constexpr int kRestPerWork = 9;

// Logs a failure, unless it is the same as the time before.
std::function<void()> Logged(const char* name, std::function<absl::Status()> chore) {
  return [name, chore = std::move(chore), last = absl::OkStatus()]() mutable {
    const absl::Status status = chore();
    if (std::exchange(last, status) == status || status.ok() || absl::IsCancelled(status)) return;
    Log(LogLevel::kError, "chore_failed",
        {{"chore", name}, {"error", std::string(status.message())}});
  };
}

}  // namespace

Chores::Chores(const ServerOptions& options, Api& api, Store* store, Tokens& tokens,
               MemoryGuard& memory)
    : store_(store), is_private_(options.is_private) {
  running_.emplace_back(milliseconds(20), [&] { memory.Sample(); });
  running_.emplace_back(milliseconds(100), [&] { memory.Relieve([&] { api.ShedMemory(); }); });
  running_.emplace_back(milliseconds(1000), [&] {
    tokens.Reload();
    api.TidyUploads();
  });
  if (store == nullptr) return;
  running_.emplace_back(milliseconds(3000),
                        Logged("reclaim", [store] { return store->database().Reclaim(); }),
                        kRestPerWork);
  if (options.expire_days == 0) return;
  const double tenth_ms = std::clamp(options.expire_days * 86400 * 100, 100.0, 3600e3);
  running_.emplace_back(milliseconds(static_cast<int64_t>(tenth_ms)),
                        Logged("expire", [&] { return api.ExpireSessions(); }), kRestPerWork);
}

Chores::~Chores() {
  if (store_ == nullptr) return;
  // A private server lives for one command, which may have been a deletion.
  if (!is_private_) store_->database().StopReclaiming();
  running_.clear();
  if (is_private_) store_->database().Reclaim().IgnoreError();
}

}  // namespace sapwood
