#include <algorithm>

#include "proto/schema/status_macros.h"
#include "server/api/api.h"
#include "server/api/messages.h"

namespace sapwood {

absl::Status Api::GetSoil(const Call& call, const v1::GetSoilRequest& request,
                          const Send<v1::GetSoilResponse>& send) {
  constexpr int kValuesPerChunk = kChunkBytes / sizeof(float);
  ASSIGN_OR_RETURN(const auto snapshot, ReadSession(request.session_id()));
  ASSIGN_OR_RETURN(Gate::Pass pass, output_.Enter(call.is_cancelled));
  v1::GetSoilResponse first;
  ASSIGN_OR_RETURN(*first.mutable_block(), snapshot->world.ReadSoil(request.query()));
  pass.reset();
  const auto fields = std::move(*first.mutable_block()->mutable_fields());
  *first.mutable_session() = snapshot->info;
  RETURN_IF_ERROR(send(first));
  for (const v1::SoilValues& field : fields) {
    for (int offset = 0; offset < field.values_size(); offset += kValuesPerChunk) {
      v1::GetSoilResponse response;
      v1::SoilValues& part = *response.mutable_block()->add_fields();
      part.set_field(field.field());
      part.set_offset(offset);
      part.mutable_values()->Add(
          field.values().begin() + offset,
          field.values().begin() + std::min(offset + kValuesPerChunk, field.values_size()));
      RETURN_IF_ERROR(send(response));
    }
  }
  return absl::OkStatus();
}

}  // namespace sapwood
