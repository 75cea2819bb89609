#include <algorithm>

#include "proto/schema/status_macros.h"
#include "server/api/api.h"
#include "server/api/messages.h"
#include "server/log/log.h"
#include "server/store/backup.h"

namespace sapwood {
namespace {

v1::StoreReport ReportOn(const StoreCheck& check) {
  constexpr int kMostListed = 1000;
  v1::StoreReport report;
  report.set_sound_sessions(check.sound_sessions);
  report.set_damaged_sessions(check.damaged.size());
  for (const auto& [id, reason] : check.damaged) {
    if (report.damage_size() == kMostListed) break;
    Log(LogLevel::kError, "session_damaged", {{"session", id}, {"error", reason}});
    v1::Damage& damage = *report.add_damage();
    damage.set_session_id(id);
    damage.set_reason(reason);
  }
  return report;
}

}  // namespace

absl::StatusOr<const Database*> Api::DatabaseForAdmin(const Call& call) const {
  if (!call.caller.is_admin) return absl::PermissionDeniedError("this call needs an admin token");
  RETURN_IF_ERROR(Sessions().status());
  return &store_->database();
}

absl::Status Api::Backup(const Call& call, const v1::BackupRequest&,
                         const Send<v1::BackupResponse>& send) {
  ASSIGN_OR_RETURN(const Database* database, DatabaseForAdmin(call));
  v1::BackupResponse response;
  const auto write = [&](std::string_view bytes) {
    std::string& piece = *response.mutable_data();
    while (!bytes.empty()) {
      const size_t count = std::min(bytes.size(), kChunkBytes - piece.size());
      piece += bytes.substr(0, count);
      bytes.remove_prefix(count);
      if (piece.size() < kChunkBytes) continue;
      RETURN_IF_ERROR(send(response));
      piece.clear();
    }
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(const StoreCheck check, WriteBackup(*database, write, call.is_cancelled));
  *response.mutable_report() = ReportOn(check);
  RETURN_IF_ERROR(send(response));
  Log(LogLevel::kInfo, "backup_sent",
      {{"caller", call.caller.name}, {"sessions", static_cast<double>(check.sound_sessions)}});
  return absl::OkStatus();
}

absl::Status Api::CheckStore(const Call& call, const v1::CheckStoreRequest&,
                             v1::CheckStoreResponse& response) {
  ASSIGN_OR_RETURN(const Database* database, DatabaseForAdmin(call));
  ASSIGN_OR_RETURN(const StoreCheck check, sapwood::CheckStore(*database, call.is_cancelled));
  *response.mutable_report() = ReportOn(check);
  return absl::OkStatus();
}

}  // namespace sapwood
