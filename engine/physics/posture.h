// What holds and loads one plant, and how it is moving.
#pragma once

#include <optional>
#include <vector>

#include "engine/physics/plant_rods.h"
#include "engine/plant/particle.h"

namespace sapwood {

struct Vine;

// The tick of the motion clock, in seconds. Backward Euler slows a swing of angular frequency w by
// about (w * tick)^2 / 3.
inline constexpr double kMotionTick = 0.004;

// The world as a bending plant meets it.
struct PhysicsContext {
  // Whether fruit that is gained or lost is a change of load. If not, the plant holds all that it
  // has.
  bool on = false;
  bool in_motion = false;
  RodLoads loads;  // Without ties and pulls.
};

class Posture {
 public:
  static constexpr size_t kMostHolds = 10'000;

  // The grown shape holds the fruit that it has now.
  void HoldFruit(const Anatomy& anatomy) { held_ = FruitLoads(anatomy); }
  void Pin(PartId id, Vec3 point, float slack);
  void Pull(PartId id, Vec3 force);
  // Frees one part, or all. Returns whether anything was held.
  bool Release(std::optional<PartId> id);
  size_t hold_count() const { return pins_.size() + pulls_.size(); }

  // In motion, the rods are where they were left, having first been at rest.
  bool Resumes(const PhysicsContext& context) const {
    return context.in_motion && !joints_.empty();
  }
  // Unless they resume, they have the grown shape and are to be relaxed from it, so they have no
  // history. A climber's `particles` anchor them.
  Rods Begin(const Anatomy& anatomy, const Wetness& wetness, const PhysicsContext& context,
             std::span<const Particle> particles) const;
  void End(const Anatomy& anatomy, const Rods& rods, bool in_motion);
  // Gives a climber in motion its pins and pulls.
  void AddHolds(Vine& vine) const;

  void Save(PlantBlob& blob) const;
  absl::Status Load(const PlantBlob& blob);
  size_t ByteSize() const {
    return held_.size() * sizeof(FruitLoad) + joints_.size() * sizeof(Joint);
  }

 private:
  struct Hold {
    PartId id = 0;
    Vec3 vector;  // A pin's point, or a pull's force.
    float slack = 0;

    bool IsSound() const { return slack >= 0; }
    template <typename Visit>
    static void Fields(Visit visit) {
      visit("id", &Hold::id);
      visit("vector", &Hold::vector);
      visit("slack", &Hold::slack);
    }
  };
  // A RodState in full precision, so that a restart changes nothing.
  struct Joint {
    PartId id = 0;  // Twice the part's, and 1 more for the rod at its tip.
    std::array<double, 4> bend{};
    std::array<double, 3> velocity{};
    std::array<double, 3> spin{};

    bool IsSound() const;
    template <typename Visit>
    static void Fields(Visit visit) {
      visit("id", &Joint::id);
      visit("bend", &Joint::bend);
      visit("velocity", &Joint::velocity);
      visit("spin", &Joint::spin);
    }
  };

  std::vector<RodState> Recall(const Anatomy& anatomy, size_t count) const;

  std::vector<FruitLoad> held_;
  std::vector<Hold> pins_;
  std::vector<Hold> pulls_;
  std::vector<Joint> joints_;  // Only in motion.
};

}  // namespace sapwood
