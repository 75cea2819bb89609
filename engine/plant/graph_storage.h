#pragma once

#include "engine/plant/plant_graph.h"
#include "engine/plant/table.h"

namespace sapwood {

void SaveGraph(const PlantGraph& graph, PlantBlob& blob);

// Checks every invariant of plant_graph.h, and that indices fit a species with this many organ
// prototypes and stem styles.
absl::StatusOr<PlantGraph> LoadGraph(const PlantBlob& blob, int prototypes, int styles);

// The state of a bent plant, beside its grown graph. LoadPose gives null if there is none.
void SavePose(const PlantGraph& posed, PlantBlob& blob);
absl::StatusOr<std::shared_ptr<const PlantGraph>> LoadPose(const PlantBlob& blob,
                                                           const PlantGraph& grown);

}  // namespace sapwood
