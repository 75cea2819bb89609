// Counter-based random numbers. A draw depends only on its key, never on the draws before it, so
// neither threads nor the way time is cut into steps can change it.
#pragma once

#include <cmath>
#include <cstdint>

#include "engine/core/host_device.h"

namespace sapwood {

// A position in a tree of independent streams: `Random(seed).For(plant).For(organ).For(purpose)`.
// Each stream yields one value of each distribution; for more, branch again.
class Random {
 public:
  SAPWOOD_HD constexpr explicit Random(uint64_t seed = 0) : key_(Mix(seed)) {}

  SAPWOOD_HD static constexpr Random FromKey(uint64_t key) {
    Random random;
    random.key_ = key;
    return random;
  }

  // The sub-stream named by an integer or an enumerator.
  template <typename Name>
  SAPWOOD_HD constexpr Random For(Name name) const {
    return FromKey(Mix(key_ ^ Mix(static_cast<uint64_t>(name) ^ 0xD1B54A32D192ED03ULL)));
  }

  SAPWOOD_HD constexpr uint64_t key() const { return key_; }

  // In [0, 1).
  SAPWOOD_HD constexpr float Uniform() const { return static_cast<float>(key_ >> 40) * 0x1p-24F; }
  SAPWOOD_HD constexpr float Uniform(float low, float high) const {
    return low + (high - low) * Uniform();
  }
  SAPWOOD_HD constexpr bool Chance(float probability) const { return Uniform() < probability; }

  // Mean 0 and deviation 1, by Box and Muller's method.
  SAPWOOD_HD float Normal() const {
    const float turn = static_cast<float>(key_ & 0xFFFFFF) * 0x1p-24F;
    return sqrtf(-2 * logf(1 - Uniform())) * cosf(6.2831853F * turn);
  }

  SAPWOOD_HD float Weibull(float shape, float scale) const {
    return scale * powf(-logf(1 - Uniform()), 1 / shape);
  }

 private:
  // The output function of SplitMix64 (Steele, Lea and Flood, 2014).
  SAPWOOD_HD static constexpr uint64_t Mix(uint64_t v) {
    v += 0x9E3779B97F4A7C15ULL;
    v = (v ^ (v >> 30)) * 0xBF58476D1CE4E5B9ULL;
    v = (v ^ (v >> 27)) * 0x94D049BB133111EBULL;
    return v ^ (v >> 31);
  }

  uint64_t key_;
};

}  // namespace sapwood
