// What the ray through the centre of each pixel meets, and what lies hidden behind that.
#pragma once

#include <climits>
#include <map>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/render/stage.h"

namespace sapwood {

// The pixels of a plant or a part.
struct Cover {
  uint32_t pixels = 0;
  uint32_t alone = 0;  // If nothing but the ground could hide it.
  bool truncated = false;
  int left = INT_MAX, top = INT_MAX, right = -1, bottom = -1;  // Inclusive.
};

struct SeenPart {
  PartLabel label;
  Cover cover;
};

// The arrays have an entry a pixel, and are as labels.proto says.
struct LabelMaps {
  std::vector<float> depth;
  std::vector<Vec3> normals;
  std::vector<uint8_t> semantic;
  std::vector<uint32_t> plants;
  std::vector<uint32_t> parts;  // An index into `seen`, plus 1.

  std::vector<SeenPart> seen;  // In order of plant and part.
  // Of every plant of the model and, in a field, of each copy that shows.
  std::map<uint32_t, Cover> plant_covers;
};

absl::StatusOr<LabelMaps> TraceLabels(const Stage& stage, const IsCancelled& is_cancelled);

}  // namespace sapwood
