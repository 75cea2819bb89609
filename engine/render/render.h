#pragma once

#include "absl/status/statusor.h"
#include "engine/core/cancellation.h"
#include "engine/render/stage.h"

namespace sapwood {

namespace v1 {
class RenderOptions;
}

// The level of the plants' bases or, to show roots, a little below all that they have.
std::optional<float> GroundLevel(const Model& model, const v1::RenderOptions& options);

struct Rendering {
  Image image;
  double plant_fraction = 0;
};

// A picture of a painted model. `options` has passed Complete.
absl::StatusOr<Rendering> Photograph(const Stage& stage, const v1::RenderOptions& options,
                                     const IsCancelled& is_cancelled);

}  // namespace sapwood
