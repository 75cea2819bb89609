// Hard collision avoidance (Bailey 2025, section 2.6).
#pragma once

#include <optional>

#include "engine/core/vec.h"
#include "engine/environment/obstacles.h"

namespace sapwood {

// What one plant must keep out of: the world's obstacles and its own ground.
class Solids {
 public:
  // `ground` is a height, or minus infinity.
  Solids(const Obstacles& obstacles, float ground)
      : obstacles_(obstacles), ground_(Max(ground, obstacles.ground())) {}

  // A direction near `direction` in which a segment from `start` meets nothing and ends `clearance`
  // from every surface, or no nearer than it began. It starts to turn along a surface `look_ahead`
  // lengths before reaching it. Empty if the segment is boxed in.
  std::optional<Vec3> Steer(Vec3 start, Vec3 direction, float length, float clearance,
                            float look_ahead) const;

  // The least turn of an organ about its base that keeps it clear. `bounds` is its box at full
  // size, in its own frame. It is taken to be a cylinder along +x if `round`, else a flat oval.
  Quat Rest(Vec3 base, Quat orientation, const Box& bounds, bool round) const;

 private:
  std::optional<Contact> Nearest(Vec3 point, float reach) const;
  bool IsClear(Vec3 start, Vec3 direction, float length, float clearance) const;
  // How far the organ reaches into anything; 0 if it is clear.
  float Overlap(Vec3 base, Quat orientation, const Box& bounds, bool round) const;

  const Obstacles& obstacles_;
  float ground_;
};

}  // namespace sapwood
