#pragma once

#include <span>

#include "engine/organs/organ_size.h"
#include "engine/plant/plant_graph.h"

namespace sapwood {

struct PlantMeasures {
  uint32_t phytomers = 0;  // Stem segments.
  uint32_t leaves = 0;
  uint32_t flowers = 0;
  uint32_t fruit = 0;
  uint32_t shoots = 0;  // Above ground.
  double leaf_area_m2 = 0;
  double root_length_m = 0;
  float root_depth_m = 0;
  float height_m = 0;     // From the base to the highest point.
  float width_m = 0;      // The greater of the extents along x and y, roots apart.
  double leaf_water = 1;  // By area.
  double stem_water = 1;  // By volume.
};

// One side, in square metres. `sizes` has an entry for each prototype.
inline float OrganArea(const Organs& organs, size_t row, std::span<const OrganSize> sizes) {
  return sizes[organs.prototype[row]].area * organs.scale[row] * organs.scale[row];
}

PlantMeasures MeasurePlant(const PlantGraph& graph, std::span<const OrganSize> sizes);

}  // namespace sapwood
