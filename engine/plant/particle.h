// What a climber keeps of each segment beside its graph, whose pose is the particles' own.
#pragma once

#include <cstdint>

#include "engine/plant/plant_graph.h"

namespace sapwood {

// What keeps a particle where it is. The values are stored.
enum class Footing : uint8_t {
  kLoose = 0,     // It hangs from its parent.
  kPoised = 1,    // It carries itself, in the place where it grew.
  kAnchored = 2,  // It clings to a surface.
  kFalling = 3,   // It has broken off.
};

// Field names are those in the store.
struct Particle {
  PartId id = 0;
  float full_length = 0;
  float first_radius = 0;
  uint64_t cell = 0;  // Where it counts as crowding.
  Footing footing = Footing::kLoose;
  Vec3 home;  // Of its tip, unless it is loose.
  Quat home_frame;
  Vec3 velocity;
  float turgor = 1;
  float fallen_seconds = 0;
  // No obstacle is within `clear` of this point, which spares most searches.
  Vec3 clear_at;
  float clear = 0;

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("id", &Particle::id);
    visit("full_length", &Particle::full_length);
    visit("first_radius", &Particle::first_radius);
    visit("cell", &Particle::cell);
    visit("footing", &Particle::footing);
    visit("home", &Particle::home);
    visit("home_frame", &Particle::home_frame);
    visit("velocity", &Particle::velocity);
    visit("turgor", &Particle::turgor);
    visit("fallen_seconds", &Particle::fallen_seconds);
    visit("clear_at", &Particle::clear_at);
    visit("clear", &Particle::clear);
  }
};

}  // namespace sapwood
