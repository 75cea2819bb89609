#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "engine/output/output.h"
#include "engine/render/stage.h"

namespace sapwood {

// The files of labels.proto that `options.labels` asks for, but for the point cloud. `stage` shows
// plants of `world`, and `options` has passed Complete.
absl::StatusOr<std::vector<NamedFile>> LabelFiles(const World& world, const Stage& stage,
                                                  const v1::RenderOptions& options,
                                                  const IsCancelled& is_cancelled);

}  // namespace sapwood
