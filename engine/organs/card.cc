#include "engine/organs/card.h"

#include <algorithm>
#include <cmath>

namespace sapwood {
namespace {

// Draws a triangle of `organ`, whose positions are in pixels, as seen along z.
void DrawTriangle(const Surface& organ, const uint32_t* corners, const Image& atlas, int stage,
                  float shade, Image& card) {
  const Vec3 a = organ.positions[corners[0]];
  const Vec3 b = organ.positions[corners[1]];
  const Vec3 c = organ.positions[corners[2]];
  const float area = Cross(b - a, c - a).z;
  if (fabsf(area) < 1e-6F) return;
  const Vec3 low = Min(a, Min(b, c));
  const Vec3 high = Max(a, Max(b, c));
  const auto pixel = [&card](float at) { return RoundedWithin(at, 0, card.width); };
  for (int y = pixel(low.y); y < pixel(high.y); ++y) {
    for (int x = pixel(low.x); x < pixel(high.x); ++x) {
      const Vec3 at = {x + 0.5F, y + 0.5F, 0};
      const float u = Cross(at - a, c - a).z / area;
      const float v = Cross(b - a, at - a).z / area;
      if (u < 0 || v < 0 || u + v > 1) continue;
      const Vec2 uv = organ.uvs[corners[0]] * (1 - u - v) + organ.uvs[corners[1]] * u +
                      organ.uvs[corners[2]] * v;
      card.Set(x, y, atlas.Nearest({(stage + uv.x) / kStages, uv.y}) * shade);
      card.at(x, y)[3] = 255;
    }
  }
}

// Clear pixels take the mean colour, so that filtering leaves no dark fringe.
void FillClear(Image& card) {
  Vec3 sum;
  float count = 0;
  for (int i = 0; i < card.width * card.height; ++i) {
    if (card.at(i, 0)[3] == 0) continue;
    sum += card.Get(i, 0);
    ++count;
  }
  for (int i = 0; i < card.width * card.height; ++i) {
    if (card.at(i, 0)[3] == 0) card.Set(i, 0, sum / Max(count, 1));
  }
}

}  // namespace

Surface CardSurface() {
  Surface card;
  AddGrid(card, 1, 1, [](float along, float across) {
    return GridPoint{{along - 0.5F, across - 0.5F, 0}, {along, across}};
  });
  card.ComputeNormals();
  return card;
}

Textures PaintCard(const OrganForm& form, int stage, int count, float length, int side) {
  const Image atlas = form.Paint(Tile{32}).color;
  const Surface organ = form.Build(Random(), stage);
  const Vec3 middle = organ.Bounds().center();
  Image card(side, side, 4);
  for (int i = 0; i < count; ++i) {
    // A sunflower's spiral, loosened, with each organ pointing roughly outwards.
    const Random random = Random(count).For(i);
    const float turn = 2.39996F * i + random.For(0).Uniform(-0.5F, 0.5F);
    const float reach = count > 1 ? sqrtf((i + 0.5F) / count) * Max(1 - length, 0) / 2 : 0;
    const Vec3 center = Vec3{0.5F + reach * cosf(turn), 0.5F + reach * sinf(turn), 0} * side;
    const Quat heading = AxisAngle(UnitZ(), count > 1 ? turn + random.For(1).Uniform(-1, 1) : 0);
    Surface placed;
    placed.Append(organ, center - heading * middle * (length * side), heading, length * side);
    const float shade = random.For(2).Uniform(0.85F, 1.1F);
    for (size_t j = 0; j < placed.indices.size(); j += 3) {
      DrawTriangle(placed, &placed.indices[j], atlas, stage, shade, card);
    }
  }
  FillClear(card);
  return {.color = std::move(card)};
}

}  // namespace sapwood
