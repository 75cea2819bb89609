// Petals are patches of a surface turned about the axis, whose profile unbends as the flower opens.
#include <cmath>

#include "engine/organs/noise.h"
#include "engine/organs/organ_form.h"
#include "sapwood/v1/appearance.pb.h"

namespace sapwood {
namespace {

// One petal or sepal. Angles are radians.
struct Petal {
  float length = 1;
  float half_width = 0.3F;  // Over the length.
  Outline outline;
  float fused = 0;
  float tube = 0;
  float open_angle = 1;
  float turn = 0;     // About the axis, from +z.
  float sector = 1;   // Half of its share of the circle.
  float crumple = 0;  // The depth of its creases, over its length.
  bool green = false;
};

Vec3 Radial(float turn) { return {0, -sinf(turn), cosf(turn)}; }

// The distance along the axis and from it, at `along` a petal of unit length.
Vec2 Profile(const Petal& petal, float openness, float along) {
  constexpr int kSteps = 8;
  Vec2 at = {0, 0.035F};
  for (int i = 0; i < kSteps; ++i) {
    const float t = along * (i + 0.5F) / kSteps;
    const float closed = Lerp(0.6F, -0.65F, t);
    const float open =
        Lerp(0.2F, petal.open_angle, SmoothStep(petal.tube - 0.15F, petal.tube + 0.25F, t));
    const float angle = Lerp(closed, open, openness);
    at = {at.x + cosf(angle) * along / kSteps, at.y + sinf(angle) * along / kSteps};
  }
  return {at.x, Max(at.y, 0.004F)};
}

void AddPetal(const Petal& petal, float start, float openness, int rows, int columns,
              Surface& surface) {
  AddGrid(surface, rows, columns, [&](float step, float across) {
    const float along = Lerp(step, 1 - (1 - step) * (1 - step), 0.7F);
    const Vec2 profile = Profile(petal, openness, along);
    float half_angle = petal.sector;
    if (petal.fused == 0) {
      half_angle = Min(atanf(petal.half_width * petal.outline.Width(along) / profile.y),
                       1.35F * petal.sector);
    } else if (along > petal.fused) {
      half_angle *= petal.outline.Width(0.5F + 0.5F * (along - petal.fused) / (1 - petal.fused));
    }
    const float side = 2 * across - 1;
    // Free petals overlap like shingles, and their edges lift a little.
    const float lift =
        petal.fused > 0 ? 0 : (0.03F * side + 0.08F * side * side) * half_angle * profile.y;
    const float crease =
        petal.crumple * along * sinf(9 * along + 7 * (petal.turn + side * half_angle));
    const Vec3 point = UnitX() * (profile.x + lift) +
                       Radial(petal.turn + side * half_angle) * (profile.y + crease);
    return GridPoint{UnitX() * start + point * petal.length,
                     petal.green ? BandUv(Band::kGreen) : BodyUv(across, along)};
  });
}

// A limp petal falls in along the axis, which hangs. Then it narrows and crumples.
void Collapse(Petal& petal, float dryness, Random random) {
  const float own = petal.fused > 0 ? 1 : random.For(2).Uniform(0.6F, 1.4F);
  petal.open_angle =
      Lerp(petal.open_angle, Min(petal.open_angle, 0.3F * own), SmoothStep(0, 0.65F, dryness));
  petal.length *= 1 - 0.3F * dryness * dryness * own;
  petal.half_width *= 1 - 0.45F * dryness;
  petal.crumple = 0.07F * dryness;
}

class Flower : public OrganForm {
 public:
  Flower(v1::FlowerShape shape, float triangles)
      : shape_(std::move(shape)), triangles_(triangles) {}

  Surface Build(Random variant, int stage) const override { return BuildDried(variant, stage, 0); }

  Surface BuildDried(Random variant, int stage, float dryness) const override {
    const float openness = SmoothStep(0.15F, 1, Progress(stage));
    const float start = shape_.stalk();
    const float length = (1 - start) * Lerp(0.7F, 1, openness);
    const int count = shape_.pea() ? 4 : shape_.petals();
    const float quads = 0.35F * triangles_ / count;
    const int columns = quads < 3 ? 1 : 2 * RoundedWithin(sqrtf(quads) / 3.2F, 1, 4);
    const int rows = RoundedWithin(quads / columns + 0.5F, 2, 14);
    Surface surface;
    for (int i = 0; i < count; ++i) {
      Petal petal = NthPetal(i, count, variant.For(i));
      petal.length *= length;
      Collapse(petal, dryness, variant.For(i));
      AddPetal(petal, start, openness, rows, columns, surface);
    }
    if (triangles_ >= 50) AddSepals(openness * (1 - 0.6F * dryness), surface);
    if (triangles_ >= 30 && openness > 0.3F && !shape_.pea())
      AddCenter(length * (1 - 0.3F * dryness), variant, surface);
    if (start > 0) {
      const Vec3 path[] = {{}, UnitX() * (start + 0.02F)};
      AddStalk(surface, path, 0.02F, 0.035F * length, triangles_ >= 50 ? 4 : 2,
               BandUv(Band::kGreen));
    }
    surface.ComputeNormals();
    return surface;
  }

  Textures Paint(Tile tile) const override {
    tile.width = std::max(tile.width / 4, 16);
    const Vec3 petal = ParseColor(shape_.color());
    const Vec3 throat = ParseColor(shape_.throat_color(), petal);
    const Vec3 green = ParseColor(shape_.green_color());
    const Field inner = tile.Fill([](float across, float along) {
      const float stripe = SmoothStep(0.22F, 0, fabsf(across - 0.5F));
      return SmoothStep(0.5F + 0.45F * stripe, 0.12F, along);
    });
    const Field shade = tile.Fill([](float across, float along) {
      return 0.97F + 0.03F * Noise{14, 2, 3}.Smooth(across, along);
    });
    return {.color = tile.Paint(
                [&](int stage, int x, int y) {
                  return Lerp(Lerp(petal, throat, inner.at(x, y)) * shade.at(x, y), green,
                              0.55F * SmoothStep(0.4F, 0, Progress(stage)));
                },
                [&](int, Band band) {
                  return band == Band::kAccent ? ParseColor(shape_.center_color()) : green;
                })};
  }

  Flesh flesh() const override { return Flesh::kPetal; }
  float translucency() const override { return 0.5F; }

 private:
  Petal NthPetal(int i, int count, Random random) const {
    const bool joined = shape_.fused() > 0 && !shape_.pea();
    Petal petal{
        .length = joined ? 1 : random.For(0).Uniform(0.92F, 1),
        .half_width = static_cast<float>(shape_.petal_width()) / 2,
        .outline = {joined ? 0.5F : static_cast<float>(shape_.widest_at()), 0.7F,
                    static_cast<float>(shape_.tip_point())},
        .fused = joined ? static_cast<float>(shape_.fused()) : 0,
        .tube = static_cast<float>(shape_.tube()),
        .open_angle = Radians(shape_.open_deg() + (joined ? 0 : random.For(1).Uniform(-8, 8))),
        .turn = 2 * kPi * i / count,
        .sector = kPi / count,
    };
    if (!shape_.pea()) return petal;
    // The banner stands up behind; the wings and keel point forwards below it.
    constexpr float kTurns[] = {0, 1.9F, kPi, -1.9F};
    petal.turn = kTurns[i];
    petal.tube = 0.35F;
    petal.half_width *= i == 0 ? 1.7F : 0.8F;
    petal.sector = i == 0 ? 1.1F : 0.7F;
    if (i != 0) petal.open_angle = i == 2 ? -0.1F : 0.4F;
    if (i != 0) petal.length *= 0.85F;
    return petal;
  }

  void AddSepals(float openness, Surface& surface) const {
    const int count = shape_.sepal_length() > 0 ? std::min<int>(shape_.petals(), 5) : 0;
    for (int i = 0; i < count; ++i) {
      const Petal sepal{
          .length = static_cast<float>(shape_.sepal_length() * (1 - shape_.stalk())),
          .half_width = 0.2F,
          .outline = {0.3F, 0.4F, 1},
          .open_angle =
              shape_.pea() || shape_.tube() > 0.3 ? 0.45F : Radians(shape_.open_deg() + 15),
          .turn = 2 * kPi * (i + 0.5F) / count,
          .sector = kPi / count,
          .green = true,
      };
      AddPetal(sepal, shape_.stalk() - 0.02F, Max(openness, 0.4F), 2, 1, surface);
    }
  }

  void AddCenter(float length, Random variant, Surface& surface) const {
    const Vec3 base = UnitX() * (shape_.stalk() + length * Min(shape_.tube(), 0.3F));
    const float height = shape_.center_length() * length;
    const float radius = shape_.center_width() * length / 2;
    const Vec2 uv = BandUv(Band::kAccent);
    AddGrid(surface, triangles_ >= 200 ? 3 : 2, triangles_ >= 200 ? 8 : 4,
            [&](float along, float across) {
              const Vec3 out = Radial(-2 * kPi * across) * (radius * sqrtf(1 - along * along));
              return GridPoint{base + UnitX() * (height * along) + out, uv};
            });
    const int stamens = std::min<int>(shape_.stamens(), static_cast<int>(triangles_ / 10));
    for (int i = 0; i < stamens; ++i) {
      const Vec3 lean = Radial(2 * kPi * i / stamens) * variant.For(100 + i).Uniform(0.2F, 0.6F);
      const Vec3 path[] = {base, base + Normalized(UnitX() + lean) * (0.5F * length)};
      AddStalk(surface, path, 0.006F * length, 0.024F * length, triangles_ >= 200 ? 3 : 2, uv);
    }
  }

  v1::FlowerShape shape_;
  float triangles_;
};

}  // namespace

std::unique_ptr<OrganForm> MakeFlower(const v1::FlowerShape& shape, float triangles) {
  return std::make_unique<Flower>(shape, triangles);
}

}  // namespace sapwood
