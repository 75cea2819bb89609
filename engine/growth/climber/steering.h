// Where a climber's tip goes next (section 4.2), and where its seed can start.
#pragma once

#include "engine/environment/solids.h"
#include "engine/growth/climber/state.h"

namespace sapwood::climber {

// The distance from a surface at which a stem clings to it.
inline constexpr float kGap = 0.012F;

struct Heading {
  Vec3 direction;
  // From the surface that the new segment's end clings to, if there is one.
  std::optional<Vec3> outward;
  bool painted = false;  // It is in attracting paint, or drawn to some.
};

class Steering {
 public:
  Steering(const Rules& rules, const State& state, const Surroundings& around, Vec3 origin);

  const Solids& solids() const { return solids_; }
  // From 0 to 1: what a tip gets of the sun and the sky.
  float Light(const Tip& tip, Vec3 at) const;
  // Empty if the tip is boxed in, or has only crowded or forbidden places before it.
  std::optional<Heading> Next(const Tip& tip, bool on_branch, Vec3 at, Vec3 ahead, float length,
                              Random random) const;
  bool IsCrowded(Vec3 point) const;
  // The strongest paint at a point; any that repels comes first.
  float PaintAt(Vec3 point, float margin = 0) const;

 private:
  // The unit direction to the attracting paint nearby that is still bare, times its strength.
  Vec3 PaintPull(Vec3 at) const;
  Vec3 Tropisms(const Tip& tip, Vec3 at, const std::optional<Contact>& near, bool clings) const;
  Vec3 Adapt(Vec3 at, Vec3 direction, float length, float adaptation) const;

  const Rules& rules_;
  const v1::ClimberModel& model_;
  const State& state_;
  const Surroundings& around_;
  Solids solids_;
  std::vector<Dab> bare_;
};

// `origin`, or the nearest open place if that is inside an obstacle or on its very surface.
Vec3 Seat(const v1::ClimberModel& model, const Obstacles& obstacles, Vec3 origin);

}  // namespace sapwood::climber
