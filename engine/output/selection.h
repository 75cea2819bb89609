// From a request's options to the view and model that they ask for.
#pragma once

#include <set>

#include "absl/status/statusor.h"
#include "engine/geometry/model.h"
#include "engine/output/output.h"

namespace sapwood {

// The chosen plants with their trellises, and every obstacle. `options` is valid.
absl::StatusOr<SceneView> SelectPlants(const World& world, const v1::MeshOptions& options);

// Likewise, of ids that are all in `view`. Plants taken from a field no longer repeat.
SceneView Subset(const SceneView& view, const std::set<uint32_t>& plant_ids);

ModelOptions ModelOptionsOf(const v1::MeshOptions& options, Detail unspecified = Detail::kMedium);

// The unpainted model of a mesh, which has obstacles only if the options say so.
absl::StatusOr<Model> MeshModel(SceneView view, const v1::MeshOptions& options,
                                const IsCancelled& is_cancelled);

// `view` is of `world`. `options` has passed DrawConditions and Complete.
absl::StatusOr<Picture> PictureOf(const World& world, const SceneView& view,
                                  const v1::RenderOptions& options,
                                  const IsCancelled& is_cancelled);

}  // namespace sapwood
