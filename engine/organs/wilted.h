// How any organ looks as it goes limp, dries and dies.
#pragma once

#include <memory>

#include "engine/organs/organ_form.h"
#include "engine/plant/plant_graph.h"

namespace sapwood {

// The stages of a wilted blade run from barely limp to dead. Its variants are the first few of the
// fresh form, each with its midrib at several arches. Flowers and fruit are as faded.h has them.
std::unique_ptr<OrganForm> MakeWilted(std::shared_ptr<const OrganForm> fresh, uint32_t variants);
uint32_t WiltedVariants(uint32_t fresh_variants);

// Which shape shows an organ.
struct OrganLook {
  bool wilted;
  uint32_t variant;
  int stage;
};
OrganLook LookOf(const OrganForm& fresh, uint32_t variants, const Organs& organs, size_t row);

// Holds the wilted shape of an organ that `fresh` holds.
Box WiltedBounds(const Box& fresh, float wilt, float arch);

}  // namespace sapwood
