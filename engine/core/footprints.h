// Boxes as seen from above.
#pragma once

#include <span>
#include <vector>

#include "engine/core/vec.h"

namespace sapwood {

// By more than a millimetre each way.
bool Overlap(const Box& a, const Box& b);

// Joins those that overlap, until none do. If that takes over `most` boxes, it joins them all.
std::vector<Box> JoinOverlapping(std::span<const Box> boxes, size_t most);

}  // namespace sapwood
