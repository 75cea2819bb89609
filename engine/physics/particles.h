// The climbers of a world as one system of particles, for as long as they are moved together.
#pragma once

#include <atomic>
#include <span>
#include <vector>

#include "engine/environment/obstacles.h"
#include "engine/organs/organ_size.h"
#include "engine/physics/neighbour_grid.h"
#include "engine/physics/particle_kernels.h"

namespace sapwood {

namespace v1 {
class ClimberModel;
}

// In seconds; the paper's step is 0.025.
inline constexpr float kParticleTick = 0.024F;

// One climber. It must outlive the system, which writes to it in Finish.
struct Vine {
  struct Grip {
    int32_t row;
    Vec3 point;
    float slack;
  };
  struct Pull {
    int32_t row;
    Vec3 force;
  };

  PlantGraph& graph;
  std::span<Particle> particles;  // One for each of the graph's first nodes.
  const v1::ClimberModel& model;
  std::span<const OrganSize> sizes;
  float age;
  float ground;
  std::vector<Grip> grips;
  std::vector<Pull> pulls;
};

class ParticleSystem {
 public:
  ParticleSystem(std::vector<Vine> vines, const Obstacles& obstacles, float drag);

  size_t size() const { return bodies_.size(); }
  // Fills one for each particle.
  void SetSails(std::span<Sail> sails) const;
  // `breezes`, which lie where kernels run, are one for each particle, or none in still air.
  void Step(std::span<const Breeze> breezes);
  // Writes the poses back. For each vine, returns the rows at which the pieces start that have
  // fallen for long enough to be removed.
  std::vector<std::vector<int32_t>> Finish();

 private:
  struct Span {
    size_t first = 0;
    std::vector<int32_t> index;  // Of each row's particle, or of the one that it rides on.
    size_t count = 0;
  };
  // What only the host needs.
  struct Detail {
    int32_t row;
    float radius;
    float area;
    float stress;
  };

  void Fill(size_t vine);
  void RunKernels(std::span<const Breeze> breezes);
  void Drag(const Vine& vine, const Span& span, const Vine::Grip& grip);
  void Resolve(const Vine& vine, const Span& span);
  // Moves `tip`, which comes from `from`, clear of the ground and the obstacles.
  std::optional<Vec3> KeepClear(const Vine& vine, size_t i, Vec3 from, Vec3& tip);
  void Break(size_t i);
  bool IsGone(size_t i) const;

  std::vector<Vine> vines_;
  std::vector<Span> spans_;
  const Obstacles& obstacles_;
  float drag_;
  float reach_ = 0;
  Mirrored<Body> bodies_;
  std::atomic<bool> bodies_changed_ = true;
  std::vector<Detail> details_;
  Mirrored<Particle> particles_;
  Mirrored<Vec3> bases_;
  Mirrored<Placing> now_, next_;
  Scratch<Match> matches_;
  Scratch<Capsule> capsules_;
  Scratch<Vec3> centers_;
  NeighbourGrid grid_;
};

// Makes a climber's present pose its rest shape, and stills it. Returns the rows at which its
// broken pieces start.
std::vector<int32_t> SetInPlace(PlantGraph& graph, std::span<Particle> particles);

// Breaks off a segment and all that it bears.
void BreakOff(int32_t row, PlantGraph& graph, std::span<Particle> particles);

}  // namespace sapwood
