// What growth and measures need to know of an organ's shape.
#pragma once

#include "absl/status/statusor.h"
#include "engine/core/vec.h"

namespace sapwood {

namespace v1 {
class OrganPrototype;
}

// Of a full-grown prototype of unit length.
struct OrganSize {
  float area = 0;  // One side.
  Box bounds;      // Holds every variant.
};

// `prototype` has passed Complete. Refuses what the ranges of its fields cannot, such as a broken
// mesh or image.
absl::StatusOr<OrganSize> MeasureOrgan(const v1::OrganPrototype& prototype);

}  // namespace sapwood
