#include "engine/growth/grower.h"

#include "absl/strings/str_cat.h"

namespace sapwood {

absl::Status NotByHand() {
  return absl::FailedPreconditionError("only plants of the phytomer model can be built by hand");
}

absl::Status PartBudget::Take(int64_t count) {
  if (used_.fetch_add(count, std::memory_order_relaxed) + count <= limit_ || count <= 0)
    return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat(
      "the plants would pass the node budget of ", limit_,
      " segments and organs; grow fewer plants, for less time, or with less branching"));
}

}  // namespace sapwood
