// The wind of a world through time.
#pragma once

#include <span>
#include <vector>

#include "engine/core/random.h"
#include "engine/environment/obstacles.h"
#include "engine/physics/air_kernels.h"
#include "engine/physics/neighbour_grid.h"

namespace sapwood {

namespace v1 {
class Wind;
}

// `wind` has its presets filled in.
GustField GustsOf(const v1::Wind& wind, double seconds);

class Air {
 public:
  // Borrows its arguments, and moves `particles` in place.
  Air(const v1::Wind& wind, const Obstacles& obstacles, Random random,
      std::vector<AirParticle>& particles);

  bool is_calm() const;
  // The air's pull on each sail over a span that starts at `time`. Here and below, sails and
  // breezes are equal in number, and lie where kernels run.
  void Blow(std::span<const Sail> sails, double time, float seconds, std::span<Breeze> breezes);
  // The `tick`th step of the particles, which lose what the sails gained.
  void Step(std::span<const Sail> sails, std::span<const Breeze> breezes, int64_t tick,
            float seconds);

 private:
  void Emit(int64_t tick, float seconds);
  void Index();

  const v1::Wind& wind_;
  const Obstacles& obstacles_;
  Random random_;
  std::vector<AirParticle>& particles_;
  Mirror<AirParticle> mirror_;
  Scratch<float> excess_;
  Mirrored<Vec3> velocities_;
  float reach_ = 0.1F;
  NeighbourGrid air_grid_, sail_grid_;
  NeighbourView view_{};
};

}  // namespace sapwood
