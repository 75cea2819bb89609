// A plant as water and bending see it: its segments above ground, then its leaves.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/organs/organ_size.h"
#include "engine/plant/plant_graph.h"

namespace sapwood {

namespace v1 {
class Species;
}

inline constexpr float kDensity = 1000;  // Of all tissue, in kg/m3.

// See v1::Tissue. In SI units.
struct Tissue {
  float loss, steepness, midpoint, limp_stiffness, modulus, load_margin, water_share;

  // Equation 9: from 0 when dry to 1 at `fullness` 1, the water of the watered plant.
  float Turgor(float fullness) const;
  // Shares of the watered tissue's. What has gone limp does not lift again as it gets lighter.
  float Weight(float fullness) const { return 1 - water_share * (1 - fullness); }
  float Stiffness(float fullness) const {
    return Lerp(limp_stiffness * Lerp(Weight(fullness), 1, limp_stiffness), 1, Turgor(fullness));
  }
};

// Borrows the graph, whose pose must be its rest shape, and the species.
struct Anatomy {
  struct Part {
    PartId id;
    int32_t parent;  // Into `parts`; kNoRow at the base.
    int32_t row;     // Among the graph's nodes or organs.
    uint8_t tissue;
    float length;  // Above 0.
    float radius;  // Above 0; for a leaf, that of its veins.
    float volume;
    float loss;     // In m3/s, by day and when full.
    float exposed;  // The area that the wind meets, however it turns.
  };

  // The first `segment_count` nodes of the graph are above ground. `age` is in its own days.
  Anatomy(const PlantGraph& plant, size_t segment_count, const v1::Species& kind,
          std::span<const OrganSize> organ_sizes, double age);

  const Tissue& TissueOf(size_t part) const { return tissues[parts[part].tissue]; }
  // The index of a segment or leaf, or kNoRow. A flower or fruit gives the segment that bears it.
  int32_t Find(PartId id) const;

  const PlantGraph& graph;
  const v1::Species& species;
  std::span<const OrganSize> sizes;
  std::array<Tissue, 4> tissues;
  size_t segments;  // These come first, each at its row of the graph.
  std::vector<Part> parts;
};

}  // namespace sapwood
