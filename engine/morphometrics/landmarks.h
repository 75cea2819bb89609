#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "engine/morphometrics/outline.h"
#include "engine/plant/plant_graph.h"

namespace sapwood::morphometrics {

struct View {
  float azimuth = 0;              // Radians.
  std::optional<float> distance;  // Of a perspective camera.
  float height = 0;
};

// The outline of a plant's stems, in metres from its base.
absl::StatusOr<Outline> FindLandmarks(const PlantGraph& graph, const View& view);

}  // namespace sapwood::morphometrics
