#pragma once

#include "engine/world/world_state.h"

namespace sapwood {

// Applies one of the edits of climber.proto.
absl::Status ApplyGuidingEdit(const v1::Edit& edit, WorldState& world, v1::EditResult& result);

// Lets climbers know that obstacles have changed. `moved` is one as it was before it moved by
// `offset`.
void FollowObstacles(WorldState& world, const Obstacles& moved = {}, Vec3 offset = {});

}  // namespace sapwood
