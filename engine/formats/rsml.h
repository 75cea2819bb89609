// The Root System Markup Language. docs/roots.md says what is assumed of other tools' files.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/vec.h"
#include "engine/formats/xml_input.h"
#include "engine/plant/scene_view.h"

namespace sapwood {

// In metres, z up.
struct TracedRoot {
  int parent = -1;  // An earlier root of the same plant.
  std::vector<Vec3> points;
  std::vector<float> diameters;  // One a point, or none.
};

using TracedPlant = std::vector<TracedRoot>;

struct RsmlOverrides {
  std::optional<double> scale_m;  // Metres in one unit of the file's coordinates.
  std::string depth_axis;         // Such as "+y" or "-z".
};

// Says in `warnings` what scale and axis it took. Every plant has a root, and every root a point.
absl::StatusOr<std::vector<TracedPlant>> ReadRsml(XmlInput& input, const RsmlOverrides& overrides,
                                                  std::vector<std::string>& warnings);

// Fails if no plant has a root.
absl::StatusOr<std::string> WriteRsml(const SceneView& view);

}  // namespace sapwood
