#include "engine/render/weathering.h"

#include "engine/render/soil_tile.h"

namespace sapwood {
namespace {

constexpr Vec3 kYellower = {0.3F, 0.04F, -0.15F};
constexpr Vec3 kDust = {0.17F, 0.17F, 0.15F};
constexpr Vec3 kScar = {0.2F, 0.14F, 0.05F};

}  // namespace

Vec3 Weathering::Apply(const Hit& hit, Vec3 color) const {
  const Random plant = random.For(hit.label.plant_id);
  const Random part = plant.For(hit.label.part_id + 8);
  const bool leaf = hit.label.kind == PartKind::kLeaf;
  const bool organ =
      leaf || hit.label.kind == PartKind::kFlower || hit.label.kind == PartKind::kFruit;
  // Segments go by their plant alone, or their joints would show.
  const Vec2 at = Vec2{hit.uv.x * kStages, 2 * hit.uv.y} +
                  (organ ? Vec2{part.For(0).Uniform(0, 3), part.For(1).Uniform(0, 3)} : Vec2{});
  const float mottle = Grit(30 * at.x, 30 * at.y);
  float light = 0.2F * mottle;
  if (organ) light += part.For(2).Uniform(-0.2F, 0.15F);
  if (hit.label.kind == PartKind::kFlower || hit.label.kind == PartKind::kFruit)
    return color * (1 + 0.7F * amount * light);

  light += plant.For(0).Uniform(-0.34F, -0.08F);
  float yellow = random.For(0).Uniform(0.2F, 1.3F) + plant.For(1).Uniform(-0.4F, 0.4F);
  const float wear = leaf ? part.For(3).Uniform() : 0;
  if (leaf)
    yellow += part.For(4).Uniform(-0.35F, 0.35F) + 2 * SmoothStep(0.85F, 1, wear) * (0.5F + mottle);
  color = color * (Vec3{1, 1, 1} + kYellower * (amount * yellow)) * (1 + amount * light);
  if (wear > 0.7F) {
    const float blotch = Grit(130 * at.y, 130 * at.x) + 0.5F * mottle;
    color = Lerp(color, kScar, amount * SmoothStep(1.75F - wear, 1.95F - wear, blotch));
  }
  return Lerp(color, kDust, amount * (random.For(1).Uniform(0.04F, 0.16F) + 0.04F * mottle));
}

}  // namespace sapwood
