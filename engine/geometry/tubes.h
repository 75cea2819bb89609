// The segments of a plant as tubes.
#pragma once

#include <span>
#include <vector>

#include "engine/geometry/library.h"

namespace sapwood {

// How much of the wood to give up for fewer triangles.
struct Thinning {
  // By row, whether the segment stays; all do if empty. A kept segment's parent is kept.
  std::span<const uint8_t> kept;
  // Segments of a chain merge into one tube while it stays within this many metres of them.
  float tolerance = 0;
};

std::vector<Batch> BuildTubes(const PlantView& plant, const std::vector<Library::Stem>& stems,
                              Detail detail, const Thinning& thinning = {});

// The longest side of the box around the plant's segments, in metres.
float Extent(const PlantGraph& graph);

}  // namespace sapwood
