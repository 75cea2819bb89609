#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/geometry/library.h"

namespace sapwood {

// The plant in at most `budget` triangles, and no finer than `finest`. It takes the first that fits
// of: a level of detail; simpler organs on fewer, straighter twigs; cards in place of organs.
absl::StatusOr<std::vector<Batch>> FitBudget(const PlantView& plant, Detail finest, int64_t budget,
                                             Library& library);

}  // namespace sapwood
