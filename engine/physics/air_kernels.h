// Wind: a field of gusts, and air as smoothed particles (Hädrich et al. 2017, section 5.3).
#pragma once

#include "engine/physics/neighbour_kernels.h"

namespace sapwood {

inline constexpr float kAirDensity = 1.2F;
inline constexpr float kFastestAir = 60;

// Waves that the mean wind carries along: long ones for gusts, and short ones that shake leaves.
struct GustField {
  Vec3 heading = UnitX();
  float speed = 0;
  float gustiness = 0;
  float travelled = 0;  // In metres, less whole periods of every wave.

  static constexpr float kPeriod = 2 * kPi * 100;

  SAPWOOD_HD Vec3 At(Vec3 point) const {
    if (speed == 0) return {};
    const Vec3 across{-heading.y, heading.x, 0};
    const float x = Dot(point, heading) - travelled;
    const float y = Dot(point, across);
    const float gust = 0.55F * Wave(0.31F * x + 0.13F * y) +
                       0.3F * Wave(0.87F * x - 0.6F * y + 0.4F * point.z + 1);
    const float eddy = Wave(2.9F * x + 5 * y + 7 * point.z);
    const float swirl = Wave(1.7F * x - 6 * y + 3 * point.z + 2);
    return (heading * (1 + gustiness * (gust + 0.15F * eddy)) +
            (across * swirl + UnitZ() * eddy) * (0.3F * gustiness)) *
           speed;
  }

  // Nearly a sine, in arithmetic that is the same on every processor.
  SAPWOOD_HD static float Wave(float radians) {
    const float turns = radians / (2 * kPi);
    const float t = turns - floorf(turns) - 0.5F;
    return t * (16 * fabsf(t) - 8);
  }
};

// Field names are those in the store.
struct AirParticle {
  Vec3 position;
  Vec3 velocity;
  float volume = 0;
  float seconds_left = 0;

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("position", &AirParticle::position);
    visit("velocity", &AirParticle::velocity);
    visit("volume", &AirParticle::volume);
    visit("seconds_left", &AirParticle::seconds_left);
  }
};

// A part of a plant, as the air meets it.
struct Sail {
  Vec3 position;
  Vec3 velocity;
  float area;  // Across the wind.
  float mass;
};

struct Breeze {
  Vec3 velocity;  // Of the air about a sail.
  float drag;     // The force on the sail is this times the air's velocity past it.
  // The momentum that the air particles lose, for each unit of their weight.
  Vec3 reaction;
};

// Müller's poly6 kernel.
SAPWOOD_HD inline float Smoothing(float square, float reach) {
  const float rest = 1 - square / (reach * reach);
  return 1.5667F / (reach * reach * reach) * rest * rest * rest;
}

// Leaves streamline, so their drag rises more slowly than the square of the speed.
SAPWOOD_HD inline float DragOf(float area, float speed) {
  return 0.5F * kAirDensity * area * speed / (1 + speed / 8);
}

struct BlowKernel {
  NeighbourView air_grid;
  const AirParticle* air;  // Null if there are none.
  GustField gusts;
  const Sail* sails;
  Breeze* breezes;
  float seconds;

  SAPWOOD_HD void operator()(size_t i) const {
    const Sail sail = sails[i];
    float weight = 0;
    Vec3 stream;
    if (air != nullptr) {
      air_grid.ForEachNear(sail.position, [&](uint32_t j, Vec3, float square) {
        const float share = air[j].volume * Smoothing(square, air_grid.reach);
        weight += share;
        stream += air[j].velocity * share;
      });
    }
    // Where particles fill only some of the space, the gusts fill the rest.
    const float cover = Min(weight, 1);
    if (weight > 0) stream = stream / weight;
    const Vec3 velocity = Lerp(gusts.At(sail.position), stream, cover);
    // Implicitly, so that a light leaf never overtakes the air.
    const float drag = DragOf(sail.area, Length(velocity - sail.velocity));
    const float eased = drag * sail.mass / (sail.mass + drag * seconds);
    breezes[i] = {
        velocity, eased,
        weight > 0 ? (stream - sail.velocity) * (eased * seconds * cover / weight) : Vec3{}};
  }
};

// The excess of each particle's density over that of still air, as a share of it.
struct AirPressureKernel {
  NeighbourView grid;
  const AirParticle* air;
  float* excess;

  SAPWOOD_HD void operator()(size_t i) const {
    float density = 0;
    grid.ForEachNear(air[i].position, [&](uint32_t j, Vec3, float square) {
      density += air[j].volume * Smoothing(square, grid.reach);
    });
    excess[i] =
        Clamp(density - 1.25F, 0, 2);  // Particles that are strewn at random overlap a little.
  }
};

// Equation 11, and the pull of the plants. Each pair of terms is equal and opposite.
struct AirForceKernel {
  NeighbourView air_grid;
  NeighbourView sail_grid;
  const AirParticle* air;
  const float* excess;
  const Breeze* breezes;
  Vec3* velocities;
  float seconds;

  SAPWOOD_HD void operator()(size_t i) const {
    constexpr float kViscosity = 0.05F;
    const AirParticle own = air[i];
    const float reach = air_grid.reach;
    const float push = 0.06F * reach / seconds;  // As stiff as the step allows.
    Vec3 change;
    air_grid.ForEachNear(own.position, [&](uint32_t j, Vec3 offset, float square) {
      const float distance = sqrtf(square);
      const float rest = 1 - distance / reach;
      const float share = air[j].volume / (reach * reach * reach);
      change +=
          offset * (share * push * (excess[i] + excess[j]) * rest * rest / Max(distance, 1e-6F)) +
          (air[j].velocity - own.velocity) *
              (kViscosity * air[j].volume * Smoothing(square, reach));
    });
    sail_grid.ForEachNear(own.position, [&](uint32_t j, Vec3, float square) {
      change -= breezes[j].reaction * (Smoothing(square, reach) / kAirDensity);
    });
    const Vec3 velocity = own.velocity + change;
    velocities[i] = velocity * (kFastestAir / Max(Length(velocity), kFastestAir));
  }
};

}  // namespace sapwood
