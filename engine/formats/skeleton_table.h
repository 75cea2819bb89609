#pragma once

#include <string>

#include "absl/status/status.h"
#include "engine/core/cancellation.h"
#include "engine/formats/file_sink.h"
#include "engine/plant/scene_view.h"

namespace sapwood {

// Writes STEM.csv: a row for each segment and organ, in the current pose. Within a plant, segments
// come first and a parent precedes its children.
absl::Status WriteSkeletonTable(const SceneView& view, const std::string& stem, FileSink& sink,
                                const IsCancelled& is_cancelled);

}  // namespace sapwood
