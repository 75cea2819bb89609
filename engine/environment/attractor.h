// Attraction points (Bailey 2025, section 2.7).
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/spatial_hash.h"

namespace sapwood {

namespace v1 {
class Attraction;
}

// Immutable and cheap to copy.
class Attractor {
 public:
  // `attraction` has passed Complete.
  static absl::StatusOr<Attractor> Create(const v1::Attraction& attraction);

  bool Attracts(const std::string& shoot_type) const;

  // The new direction of a tip that is about to grow by `step` metres; empty if it sees no point.
  // Points nearer than that are passed over, or the tip would circle them.
  std::optional<Vec3> Steer(Vec3 tip, Vec3 direction, float step) const;

 private:
  std::shared_ptr<const SpatialHash<Vec3>> points_;
  std::vector<std::string> shoot_types_;
  float cos_half_angle_ = 0;
  float distance_ = 0;
  float inertia_ = 0;
};

template <typename List>
absl::StatusOr<std::vector<Attractor>> CreateAttractors(const List& attractions) {
  std::vector<Attractor> attractors;
  for (const auto& attraction : attractions) {
    absl::StatusOr<Attractor> attractor = Attractor::Create(attraction);
    if (!attractor.ok()) return attractor.status();
    attractors.push_back(*std::move(attractor));
  }
  return attractors;
}

}  // namespace sapwood
