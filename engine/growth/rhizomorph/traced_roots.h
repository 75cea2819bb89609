#pragma once

#include "engine/formats/rsml.h"
#include "engine/growth/rhizomorph/root_system.h"

namespace sapwood::rhizomorph {

// A root system that grows on from measured roots. Its base is the first point of the first. A root
// that starts away from its parent is joined to the nearest point of it.
absl::StatusOr<RootSystem> FromTracing(const TracedPlant& plant, const v1::Roots& traits,
                                       Random random, PartBudget& budget);

// Whether roots began as a tracing: only then has their first segment been stripped.
inline bool IsTraced(const System& roots) {
  return !roots.segments.empty() && roots.segments[0].stripped != 0;
}

}  // namespace sapwood::rhizomorph
