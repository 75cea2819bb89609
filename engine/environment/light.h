// The light that the plants of a scene share.
//
// Near shade is the voxel model of Nauber et al. (equations 1 and 2), cast by every plant. It fades
// within a few metres, so far shade is added: the share of the sky that obstacles and the crowns of
// other plants leave open.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "engine/core/vec.h"
#include "engine/environment/obstacles.h"

namespace sapwood {

namespace v1 {
class Light;
}

struct ShadeSource {
  Vec3 position;
  float weight;  // In young tree nodes.
};

// The leaf area that casts as much shade as one young tree node, in square metres.
inline constexpr float kLeafAreaPerNode = 0.02F;

struct LightSettings {
  // `light` has its presets filled in.
  explicit LightSettings(const v1::Light& light);

  float voxel_size;
  int depth;
  float width;
  float intensity;
  float fading;
};

// What one plant casts.
class Crown {
 public:
  Crown() = default;
  explicit Crown(std::vector<ShadeSource> sources);

  const std::vector<ShadeSource>& sources() const { return sources_; }
  const Box& bounds() const { return bounds_; }

 private:
  std::vector<ShadeSource> sources_;
  Box bounds_;
};

class LightField;

// The light about one plant, as it finds it. Immutable.
class LocalLight {
 public:
  // From 0 to 1.
  float At(Vec3 point) const { return Max(0, 1 - shadow_[Index(point)]) * SkyAt(point).open; }
  // The unit direction in which it is brightest; up where it is the same all round.
  Vec3 Direction(Vec3 point) const;

 private:
  friend class LightField;

  struct Sky {
    float open = 1;
    Vec3 lean;  // The mean direction of the open sky, less that of the whole sky.
  };

  explicit LocalLight(float voxel_size) : voxel_size_(voxel_size) {}
  size_t Index(Vec3 point) const;
  Sky SkyAt(Vec3 point) const;

  float voxel_size_;
  Vec3 corner_;
  int size_x_ = 0, size_y_ = 0, size_z_ = 0;
  std::vector<float> shadow_;
  absl::flat_hash_map<uint64_t, Sky> skies_;  // By cell; none where all the sky is open.
};

// Immutable.
class LightField {
 public:
  // One crown for each plant of the world.
  LightField(const LightSettings& settings, std::vector<Crown> crowns, const Obstacles& obstacles);

  // To be asked only about `points`, of which there is one at least. Fails if they span too many
  // voxels.
  absl::StatusOr<LocalLight> Around(size_t plant, std::span<const Vec3> points) const;
  // The share of the sky that a plant sees from a point, past all but itself.
  float OpenSky(size_t plant, Vec3 point) const { return TraceSky(plant, point).open; }

 private:
  // Each plant that has leaves in a cell, and their weight.
  using Cell = std::vector<std::pair<uint32_t, float>>;

  LocalLight::Sky TraceSky(size_t plant, Vec3 point) const;
  float Transmitted(size_t plant, Vec3 point, Vec3 direction) const;

  LightSettings settings_;
  std::vector<Crown> crowns_;
  const Obstacles& obstacles_;
  absl::flat_hash_map<uint64_t, Cell> cells_;  // Empty for a plant that stands alone.
  float top_ = -INFINITY;
};

}  // namespace sapwood
