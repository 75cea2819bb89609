// Apart from plant_physics.h, so that only the files that bend plants read Eigen.
#pragma once

#include "engine/physics/hydration.h"
#include "engine/physics/posture.h"
#include "engine/world/plant_physics.h"

namespace sapwood {

struct PlantPhysics {
  Hydration hydration;
  Posture posture;
};

// A plant's rods, while they are being moved.
struct Sway {
  Anatomy anatomy;
  Wetness wetness;
  Rods rods;
  bool in_motion;
};

}  // namespace sapwood
