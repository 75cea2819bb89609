#pragma once

#include <vector>

#include "sapwood/v1/frame.pb.h"
#include "server/watch/scene_table.h"

namespace sapwood {

// The messages of the frame that takes a client from `from` to `to`, without new looks and without
// the session. A null `from` gives a keyframe.
std::vector<v1::Frame> Difference(const SceneTable* from, const SceneTable& to);

}  // namespace sapwood
