// Labelled point clouds, as a depth camera or a laser scanner would take them.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "engine/render/stage.h"

namespace sapwood {

namespace v1 {
class RenderOptions;
}

// The binary PLY file that `options.labels.points` asks for. A depth camera's points take their
// colours from `picture`, and a scanner's from the surfaces. `options` has passed Complete.
absl::StatusOr<std::string> ScanPoints(const Stage& stage, const v1::RenderOptions& options,
                                       const Image& picture, int64_t max_rays,
                                       const IsCancelled& is_cancelled);

}  // namespace sapwood
