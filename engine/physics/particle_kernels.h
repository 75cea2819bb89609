// Oriented particles with shape matching (Hädrich et al. 2017, section 4.1). A particle is a
// segment, and its position is that of the segment's tip.
#pragma once

#include "engine/physics/air_kernels.h"
#include "engine/plant/particle.h"

namespace sapwood {

inline constexpr float kParticleGravity = 9.81F;
inline constexpr float kSecondsToVanish = 3;  // For a piece that has broken off.

// What does not change from step to step, unless something breaks.
struct Body {
  int32_t parent;       // Negative at the plant's base, and at the start of a broken piece.
  int32_t first_child;  // These link the children. Negative at the end.
  int32_t next_sibling;
  Quat rotation;  // At rest, from the parent's frame.
  float length;
  float mass;
  float inertia;  // Of its ellipsoid, about a short axis.
  float stiffness;
  float maturity;  // From 0 to 1.
  float girth;     // The radius within which it touches others.
};

struct Placing {
  Vec3 tip;
  Quat frame;
};

// The rigid motion that best takes a particle's group from its rest shape to where it is.
struct Match {
  Vec3 tip;  // Where it puts the particle itself.
  Quat frame;
  float weight;
};

// The paper's equation 1 with its equation 17 halves gravity; here the velocity changes first.
struct PredictKernel {
  const Body* bodies;
  const Placing* now;
  const Breeze* breezes;  // Null in still air.
  Particle* particles;
  Placing* next;
  float drag;
  float seconds;

  SAPWOOD_HD void operator()(size_t i) const {
    Particle& particle = particles[i];
    const bool stands =
        particle.footing == Footing::kPoised || particle.footing == Footing::kAnchored;
    Vec3 velocity = particle.velocity;
    if (breezes != nullptr)
      velocity += (breezes[i].velocity - velocity) * (breezes[i].drag * seconds / bodies[i].mass);
    if (particle.footing != Footing::kFalling) velocity = velocity / (1 + drag * seconds);
    // A grown shape is already a shape under gravity, for as long as it is turgid.
    velocity.z -= kParticleGravity * seconds * (stands ? 1 - particle.turgor : 1);
    particle.velocity = velocity;
    next[i] = {now[i].tip + velocity * seconds, now[i].frame};
  }
};

// Equations 14 and 15, summed about the group's centre. The rotation is one step of Müller's
// iterative extraction from the particle's own frame: a polar decomposition fails on a straight
// chain.
struct MatchKernel {
  const Body* bodies;
  const Placing* placings;
  const Vec3* bases;  // Of the particles without a parent.
  const Particle* particles;
  Match* matches;

  SAPWOOD_HD void operator()(size_t i) const {
    const Body& body = bodies[i];
    const Placing own = placings[i];
    float mass = body.mass;
    float resistance = body.inertia;
    Vec3 sum, rest_sum,
        torque;  // About the particle; `rest` is the rest shape in its present frame.
    const auto add = [&](float more, Vec3 offset, Vec3 rest) {
      mass += more;
      sum += offset * more;
      rest_sum += rest * more;
      torque += Cross(rest, offset) * more;
      resistance += Dot(rest, rest) * more;
    };
    const auto agree = [&](float inertia, Quat wanted) {
      const Quat turn = wanted * Inverse(own.frame);
      torque += Vec3{turn.x, turn.y, turn.z} * (turn.w < 0 ? -2 * inertia : 2 * inertia);
      resistance += inertia;
    };
    const Vec3 back = own.frame * Vec3{0, 0, -body.length};
    if (body.parent >= 0) {
      add(bodies[body.parent].mass, placings[body.parent].tip - own.tip, back);
      agree(bodies[body.parent].inertia, placings[body.parent].frame * body.rotation);
    } else if (particles[i].footing != Footing::kFalling) {
      add(10 * body.mass, bases[i] - own.tip, back);
      agree(10 * body.inertia, body.rotation);
    }
    for (int32_t j = body.first_child; j >= 0; j = bodies[j].next_sibling) {
      const Body& child = bodies[j];
      add(child.mass, placings[j].tip - own.tip,
          own.frame * (child.rotation * Vec3{0, 0, child.length}));
      agree(child.inertia, placings[j].frame * Inverse(child.rotation));
    }
    const Vec3 half = (torque - Cross(rest_sum, sum) / mass) /
                      (2 * Max(resistance - Dot(rest_sum, rest_sum) / mass, body.inertia));
    const Quat turn = Normalized(Quat{half.x, half.y, half.z, 1});
    matches[i] = {own.tip + (sum - turn * rest_sum) / mass, turn * own.frame, mass};
  }
};

// Equations 3 to 5. Each particle gathers from the groups that it is in, so no order matters.
struct GatherKernel {
  const Body* bodies;
  const Match* matches;
  const Particle* particles;
  Placing* placings;

  SAPWOOD_HD void operator()(size_t i) const {
    const Body& body = bodies[i];
    const Vec3 tip = placings[i].tip;
    float weight = matches[i].weight;
    Vec3 pull = (matches[i].tip - tip) * weight;
    if (body.parent >= 0) {
      const Match& group = matches[body.parent];
      pull += (group.tip - tip + group.frame * (body.rotation * Vec3{0, 0, body.length})) *
              group.weight;
      weight += group.weight;
    }
    for (int32_t j = body.first_child; j >= 0; j = bodies[j].next_sibling) {
      const Match& group = matches[j];
      pull += (group.tip - tip - group.frame * Vec3{0, 0, bodies[j].length}) * group.weight;
      weight += group.weight;
    }
    const Particle& particle = particles[i];
    Placing placing{tip + pull * (body.stiffness / weight), matches[i].frame};

    // Matching is local, so a long shoot has next to no stiffness. A poised one is also drawn home.
    const float hold = particle.footing == Footing::kAnchored ? 0.3F + 0.6F * body.maturity
                       : particle.footing == Footing::kPoised ? 0.04F * body.stiffness
                                                              : 0;
    const Vec3 home =
        particle.home - particle.home_frame * Vec3{0, 0, particle.full_length - body.length};
    placing.tip += (home - placing.tip) * hold;
    const Quat turn = particle.home_frame * Inverse(placing.frame);
    const Vec3 half = Vec3{turn.x, turn.y, turn.z} * (turn.w < 0 ? -hold : hold);
    placing.frame = Normalized(Quat{half.x, half.y, half.z, 1} * placing.frame);
    placings[i] = placing;
  }
};

// A particle's extent, where it is going, and what decides whether it may touch another.
struct Capsule {
  Vec3 half;  // From the centre to the tip.
  Vec3 moved;
  float girth;
  float mass;
  int32_t parent;  // Without one, a negative number of its own.
  int32_t grandparent;
  bool yields;  // An anchored one pushes, but is not pushed.
};

struct CapsuleKernel {
  const Body* bodies;
  const Particle* particles;
  const Placing* now;
  const Placing* next;
  Capsule* capsules;
  Vec3* centers;

  SAPWOOD_HD void operator()(size_t i) const {
    const Body& body = bodies[i];
    const bool gone = particles[i].fallen_seconds > kSecondsToVanish;
    const Vec3 half = next[i].frame * Vec3{0, 0, body.length / 2};
    centers[i] = next[i].tip - half;
    capsules[i] = {half,
                   next[i].tip - now[i].tip,
                   gone ? 0 : body.girth,
                   body.mass,
                   body.parent >= 0 ? body.parent : -1 - static_cast<int32_t>(i),
                   body.parent >= 0 ? bodies[body.parent].parent : -1,
                   !gone && particles[i].footing != Footing::kAnchored};
  }
};

// Section 5.2, with capsules: the centres of thin ellipsoids say little about where they cross.
// Grown plants already overlap, so a pair that overlaps is only kept from sinking further in.
// The index runs over the grid's entries, which hold the centres.
struct CollideKernel {
  static constexpr int kLanes = 8;
  static constexpr int kRoom = NeighbourView::kBatch + kLanes;

  NeighbourView grid;
  const Capsule* capsules;
  Placing* placings;

  // One component of many vectors lies together, so that pairs are worked on side by side.
  struct Vectors {
    float x[kRoom], y[kRoom], z[kRoom];

    SAPWOOD_HD Vec3 at(int i) const { return {x[i], y[i], z[i]}; }
    SAPWOOD_HD void Set(int i, Vec3 v) { x[i] = v.x, y[i] = v.y, z[i] = v.z; }
  };

  SAPWOOD_HD void operator()(size_t entry) const {
    const Vec3 center = grid.entries[entry].position;
    const auto i = static_cast<int32_t>(grid.entries[entry].index);
    const Capsule own = capsules[i];
    if (!own.yields) return;
    Vec3 push;
    float contacts = 0;
    grid.ForEachBatchNear(center, [&](const uint32_t* found, int count) {
      Vectors offsets, halves, closings;
      float girths[kRoom], masses[kRoom];
      int pairs = 0;
      for (int k = 0; k < count; ++k) {
        const auto j = static_cast<int32_t>(grid.entries[found[k]].index);
        const Capsule& other = capsules[j];
        offsets.Set(pairs, center - grid.entries[found[k]].position);
        halves.Set(pairs, other.half);
        closings.Set(pairs, own.moved - other.moved);
        girths[pairs] = other.girth;
        masses[pairs] = other.mass;
        pairs += AreStrangers(i, own, j, other);
      }
      const int padded = (pairs + kLanes - 1) / kLanes * kLanes;
      for (int k = pairs; k < pairs + kLanes; ++k) {
        offsets.Set(k, {}), halves.Set(k, {}), closings.Set(k, {});
        girths[k] = masses[k] = 0;
      }
      Vectors pushes;
      float hits[kRoom];
      const auto meet = [&](int k) {
        const Vec3 closing = closings.at(k);
        const Vec3 before = Between(offsets.at(k) - closing, own.half, halves.at(k));
        const float gap = Length(before);
        const Vec3 normal = before / Max(gap, 1e-6F);
        const float depth = Min(gap, own.girth + girths[k]) - (gap + Dot(closing, normal));
        hits[k] = Min(Min(depth, girths[k]), Dot(closing, closing) - 1e-8F) > 0 ? 1 : 0;
        pushes.Set(k, normal * (hits[k] * depth * masses[k] / (own.mass + masses[k])));
      };
      // GCC does not vectorise a loop that declares vectors in its own body.
      SAPWOOD_SIMD
      for (int k = 0; k < padded; ++k) meet(k);
      for (int k = 0; k < pairs; ++k) {
        push += pushes.at(k);
        contacts += hits[k];
      }
    });
    placings[i].tip += push / Max(contacts, 1);
  }

  // 1 unless one is the other's sibling, parent or grandparent.
  SAPWOOD_HD static int AreStrangers(int32_t i, const Capsule& a, int32_t j, const Capsule& b) {
    return static_cast<int>(a.parent != b.parent) & static_cast<int>(a.parent != j) &
           static_cast<int>(a.grandparent != j) & static_cast<int>(b.parent != i) &
           static_cast<int>(b.grandparent != i);
  }

  // The shortest offset between two segments, whose centres are `offset` apart.
  SAPWOOD_HD static Vec3 Between(Vec3 offset, Vec3 a, Vec3 b) {
    const float aa = Dot(a, a) + 1e-12F;
    const float bb = Dot(b, b) + 1e-12F;
    const float ab = Dot(a, b);
    float s =
        Clamp((ab * Dot(b, offset) - bb * Dot(a, offset)) / Max(aa * bb - ab * ab, 1e-4F * aa * bb),
              -1, 1);
    const float t = Clamp((ab * s + Dot(b, offset)) / bb, -1, 1);
    s = Clamp((ab * t - Dot(a, offset)) / aa, -1, 1);
    return offset + a * s - b * t;
  }
};

}  // namespace sapwood
