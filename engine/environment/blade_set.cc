#include "engine/environment/blade_set.h"

#include <algorithm>

#include "engine/core/executor.h"

namespace sapwood {
namespace {

using Block = BladeSet::Block;

Vec3 At(const Block::Vectors& vectors, size_t i) {
  return {vectors.x[i], vectors.y[i], vectors.z[i]};
}

void Set(Block::Vectors& vectors, size_t i, Vec3 value) {
  vectors.x[i] = value.x;
  vectors.y[i] = value.y;
  vectors.z[i] = value.z;
}

// The stretch of `line`, where the two planes meet, that a blade covers, from its own centre.
struct Chord {
  // `offset` is that of the other's plane. `spare` is negative if the blade stays further than
  // `margin` from it.
  Chord(Vec3 along, Vec3 across, Vec3 other_normal, float offset, Vec3 line, float margin) {
    const float u = Dot(along, other_normal);
    const float v = Dot(across, other_normal);
    const float sway = Max(sqrtf(u * u + v * v), 1e-9F);
    const float t = Clamp(offset / (sway + margin), -1, 1);
    const float along_line = Dot(along, line) * (1 / sway);
    const float across_line = Dot(across, line) * (1 / sway);
    spare = sway + margin - fabsf(offset);
    middle = (along_line * u + across_line * v) * t;
    half = fabsf(across_line * u - along_line * v) * sqrtf(1 - t * t);
  }

  float spare, middle, half;
};

struct Count {
  Blade own;
  std::span<const Block> blocks;
  int enough;
  int* count;

  void operator()(size_t /*only*/) const {
    int sum = 0;
    for (size_t i = 0; i < blocks.size() && sum < enough; ++i) {
      const Block* block = &blocks[i];
      int near = 0;
#pragma omp simd reduction(| : near)
      for (int lane = 0; lane < BladeSet::kLanes; ++lane) near |= Reach(block, lane) >= 0 ? 1 : 0;
      if (near == 0) continue;
#pragma omp simd reduction(+ : sum)
      for (int lane = 0; lane < BladeSet::kLanes; ++lane) sum += Crosses(block, lane);
    }
    *count = sum;
  }

  // Negative if the spheres about the two do not meet.
  float Reach(const Block* block, size_t i) const {
    const Vec3 apart = At(block->center, i) - own.center;
    const float reach = own.radius + block->radius[i];
    return reach * reach - Dot(apart, apart);
  }

  // Without branches, so that it vectorises.
  int Crosses(const Block* block, size_t i) const {
    const Vec3 apart = At(block->center, i) - own.center;
    const Vec3 normal = At(block->normal, i);
    const float margin = own.depth + block->depth[i];
    const float height = Dot(apart, own.normal);
    const Vec3 across_both = Cross(own.normal, normal);
    const float sine = Length(across_both);
    const Vec3 line = across_both / Max(sine, 1e-12F);
    const Chord a(own.along, own.across, normal, Dot(apart, normal), line, margin);
    const Chord b(At(block->along, i), At(block->across, i), own.normal, -height, line, margin);
    const float overlap = a.half + b.half - fabsf(a.middle - b.middle - Dot(apart, line));
    const float crossing = Min(Min(a.spare, b.spare), overlap);
    const float lying_together = margin - fabsf(height);
    const float spare = sine < 0.014F ? lying_together : crossing;
    return Min(spare, Reach(block, i)) >= 0 ? 1 : 0;
  }
};

}  // namespace

BladeSet::BladeSet(std::span<const Blade> blades, Vec3 center, float radius, float depth) {
  size_t count = 0;
  blocks_.reserve(blades.size() / kLanes + 1);
  for (const Blade& blade : blades) {
    const Vec3 apart = blade.center - center;
    const float reach = radius + blade.radius;
    if (Dot(apart, apart) > reach * reach) continue;
    if (fabsf(Dot(apart, blade.normal)) > radius + depth + blade.depth) continue;
    const size_t lane = count++ % kLanes;
    // An empty lane is far from everything.
    if (lane == 0) std::ranges::fill(blocks_.emplace_back().center.z, 1e9F);
    Block& block = blocks_.back();
    Set(block.center, lane, blade.center);
    Set(block.along, lane, blade.along);
    Set(block.across, lane, blade.across);
    Set(block.normal, lane, blade.normal);
    block.depth[lane] = blade.depth;
    block.radius[lane] = blade.radius;
  }
}

int BladeSet::CountCrossing(const Blade& blade, int enough) const {
  int count = 0;
  if (!blocks_.empty()) RunVectorised(Count{blade, blocks_, enough, &count}, 0, 1);
  return count;
}

}  // namespace sapwood
