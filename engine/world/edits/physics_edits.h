#pragma once

#include "engine/world/world_state.h"

namespace sapwood {

// Applies one of the edits of physics.proto, each of which turns physics on.
absl::Status ApplyPhysicsEdit(const v1::Edit& edit, WorldState& world, v1::EditResult& result);

}  // namespace sapwood
