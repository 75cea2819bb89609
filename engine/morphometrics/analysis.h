// Morphometrics in the terms of morphometrics.proto.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/cancellation.h"
#include "engine/plant/scene_view.h"
#include "sapwood/v1/morphometrics.pb.h"

namespace sapwood::morphometrics {

inline constexpr size_t kMostSpecimens = 2000;

// A specimen for each plant, grouped by species. Its id is the species and the plant's id.
absl::StatusOr<std::vector<v1::Specimen>> MeasureSpecimens(const SceneView& scene,
                                                           v1::LandmarkView view);

absl::StatusOr<v1::ShapeAnalysis> Analyse(const std::vector<v1::Specimen>& specimens,
                                          v1::ShapeOptions options,
                                          const IsCancelled& is_cancelled = nullptr);

}  // namespace sapwood::morphometrics
