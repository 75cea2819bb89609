#pragma once

#include "absl/status/statusor.h"
#include "engine/core/cancellation.h"
#include "engine/geometry/model.h"

namespace sapwood {

namespace v1 {
class RenderOptions;
}

struct Rendering {
  Image image;
  double plant_fraction = 0;
};

// A picture of a painted model. `options` has passed Complete.
absl::StatusOr<Rendering> RenderModel(const Model& model, const v1::RenderOptions& options,
                                      int64_t max_triangles, const IsCancelled& is_cancelled);

}  // namespace sapwood
