// All that an endless field has over one plot: the plot's own parts, and those that lean in from
// the copies around it. A ray through any plot need meet nothing else.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "engine/render/tiling.h"

namespace sapwood {

// Parts within this many metres of the plot count as over it, so that rays find no gap at a seam.
inline constexpr float kSeamMetres = 0.002F;

struct FoldedPlot {
  struct Source {
    uint32_t plant_id = 0;  // 0 for a trellis.
    Cell cell;              // Of the copy that the parts belong to.
  };

  // A group's `plant_id` is its index, here and in `sources`.
  Model plants;
  std::vector<Source> sources;
  Box bounds;
  Model obstacles;  // They do not repeat.
};

// `model` is painted. The result shares its materials' numbers and borrows its graphs.
absl::StatusOr<FoldedPlot> Fold(const Model& model, const Tiling& tiling,
                                const IsCancelled& is_cancelled);

}  // namespace sapwood
