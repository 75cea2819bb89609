// Fruit, pods, nuts and grains: a profile turned about an axis, with a stalk, calyx and tuft.
#include <algorithm>
#include <array>
#include <cmath>

#include "engine/organs/noise.h"
#include "engine/organs/organ_form.h"
#include "sapwood/v1/appearance.pb.h"

namespace sapwood {
namespace {

enum class Draw { kWidth, kBend, kSwerve, kLump, kSepal, kThread };

// The skin of one variant.
class Body {
 public:
  Body(const v1::FruitShape& shape, Random variant, float dryness)
      : shape_(shape),
        outline_{static_cast<float>(shape.widest_at()), static_cast<float>(shape.base_point()),
                 static_cast<float>(shape.tip_point())},
        length_(1 - shape.stalk()),
        radius_(shape.width() * length_ / 2 * variant.For(Draw::kWidth).Uniform(0.95F, 1.05F)),
        bend_(Radians(shape.bend_deg()) * variant.For(Draw::kBend).Uniform(0.4F, 1.4F)),
        swerve_(bend_ * variant.For(Draw::kSwerve).Uniform(-0.15F, 0.15F)),
        lump_(variant.For(Draw::kLump).Uniform(0, 2 * kPi)),
        dryness_(dryness) {}

  float length() const { return length_; }

  // `step` runs over the skin from the stalk to the tip; `turn` is in radians from +z.
  Vec3 Point(float step, float turn) const {
    const float along = Lerp(outline_.Spaced(step), step, shape_.beads() > 0 ? 0.7F : 0);
    const float width = outline_.Width(along);
    const float hollow = expf(-6 * width * width);
    const float x =
        along + hollow * (along < outline_.widest_at ? shape_.base_dimple() : -shape_.tip_dimple());
    float radius = radius_ * width * (1 + 0.02F * sinf(2 * turn + lump_ + 3 * along));
    if (shape_.ribs() > 0) {
      // Grooves are deepest at the shoulder.
      const float groove = 1 - fabsf(sinf(turn * shape_.ribs() / 2));
      radius *= 1 - shape_.rib_depth() * groove * groove * Lerp(1.3F, 0.6F, along);
    }
    if (dryness_ > 0) radius *= Shrinkage(along, turn);
    const float bead = shape_.beads() > 0 ? cosf(2 * kPi * shape_.beads() * along) : 0;
    return Bent(
        {x * length_ * (1 - 0.2F * Juice()),
         sinf(turn) * radius * (1 - static_cast<float>(shape_.flatness())) * (1 - 0.2F * bead),
         cosf(turn) * radius * (1 - 0.07F * bead)});
  }

 private:
  // How much it has lost. Grains and pods, which are slender, have little to lose.
  float Juice() const { return dryness_ * Clamp(shape_.width(), 0.3F, 0.9F); }

  // The flesh shrinks, and the skin falls into folds and dents.
  float Shrinkage(float along, float turn) const {
    const float folds = sinf(5 * turn + lump_ + 2 * sinf(5 * along + lump_)) +
                        0.8F * sinf(3 * turn - 9 * along + 2 * lump_);
    return 1 - Juice() * (0.27F + 0.085F * dryness_ * folds);
  }

  Vec3 Bent(Vec3 point) const {
    const float share = point.x / length_;
    const float half_turn = bend_ * share / 2;
    const float chord = fabsf(half_turn) > 1e-4F ? point.x * sinf(half_turn) / half_turn : point.x;
    return Vec3{1 - length_, swerve_ * share * point.x, 0} +
           AxisAngle(UnitY(), half_turn) * UnitX() * chord +
           AxisAngle(UnitY(), 2 * half_turn) * Vec3{0, point.y, point.z};
  }

  const v1::FruitShape& shape_;
  Outline outline_;
  float length_, radius_, bend_, swerve_, lump_, dryness_;
};

// A sepal follows the skin from the stalk, and peels away from it towards its own tip.
void AddSepal(const v1::FruitShape& shape, const Body& body, float turn, Random random, int rows,
              Surface& surface) {
  const float length = shape.sepal_length() * body.length() * random.For(0).Uniform(0.85F, 1.15F);
  const float lift = Radians(shape.sepal_lift_deg()) * random.For(1).Uniform(0.3F, 1.5F);
  const Vec3 side = {0, cosf(turn), -sinf(turn)};
  std::vector<Vec3> path = {body.Point(0, turn) - UnitX() * 0.015F};
  float step = 0;
  for (int row = 1; row <= rows; ++row) {
    const Vec3 from = body.Point(step, turn);
    while (step < 0.98F && Length(body.Point(step, turn) - from) < length / rows) step += 0.01F;
    const Vec3 skin = Normalized(body.Point(step + 0.005F, turn) - from);
    const Vec3 away = Cross(skin, side) * (0.03F / rows);
    path.push_back(path.back() + AxisAngle(side, -lift * row / rows) * skin * (length / rows) +
                   away);
  }
  AddGrid(surface, rows, 1, [&](float along, float across) {
    const float width =
        shape.sepal_width() * length * Outline{0.35F, 0.4F, 0.9F}.Width(Lerp(0.03F, 1, along));
    return GridPoint{path[RoundedWithin(along * rows, 0, rows)] + side * (width * (across - 0.5F)),
                     BandUv(Band::kGreen)};
  });
}

void AddTuft(const v1::Tuft& tuft, const Body& body, Random random, float triangles,
             Surface& surface) {
  const int count = RoundedWithin(triangles / 16, 1, tuft.count());
  const float radius =
      tuft.width() * body.length() / 2 * sqrtf(static_cast<float>(tuft.count()) / count);
  const Vec3 start = body.Point(0.98F, 0);
  const Quat frame = RotationBetween(
      UnitX(),
      Normalized(body.Point(1, 0) - Lerp(body.Point(0.6F, 0), body.Point(0.6F, kPi), 0.5F)));
  for (int i = 0; i < count; ++i) {
    const Random thread = random.For(i);
    const Quat lean = AxisAngle(UnitX(), 2.4F * i) *
                      AxisAngle(UnitY(), Radians(tuft.spread_deg()) * thread.For(0).Uniform());
    const std::vector<Vec3> path =
        Arc(start, frame * lean * UnitX(),
            tuft.length() * body.length() * thread.For(1).Uniform(0.7F, 1.1F),
            Normalized(Vec3{-0.8F, 0, -1}),
            Radians(tuft.droop_deg()) * thread.For(2).Uniform(0.6F, 1.2F),
            tuft.droop_deg() > 0 ? 4 : 1);
    const bool awn = tuft.droop_deg() == 0;
    AddStalk(surface, path, radius, awn ? 0 : radius, awn && triangles >= 10 ? 3 : 2,
             BandUv(Band::kAccent));
  }
}

class Fruit : public OrganForm {
 public:
  Fruit(v1::FruitShape shape, float triangles) : shape_(std::move(shape)), triangles_(triangles) {}

  Flesh flesh() const override { return Flesh::kPulp; }

  Surface Build(Random variant, int stage) const override { return BuildDried(variant, stage, 0); }

  Surface BuildDried(Random variant, int /*stage*/, float dryness) const override {
    const Body body(shape_, variant, dryness);
    const auto [rows, sides] = Layout();
    Surface surface;
    AddGrid(surface, rows, sides, [&](float step, float across) {
      return GridPoint{body.Point(step, 2 * kPi * across), BodyUv(across, step)};
    });
    if (shape_.stalk() > 0) {
      const Vec3 path[] = {{}, body.Point(0, 0) + UnitX() * 0.02F};
      const float radius = shape_.stalk_width() / 2;
      AddStalk(surface, path, radius, radius * 1.2F, RoundedWithin(triangles_ / 40, 2, 8),
               BandUv(Band::kGreen));
    }
    for (uint32_t i = 0; i < shape_.sepals() && triangles_ >= 40; ++i) {
      AddSepal(shape_, body, 2 * kPi * (i + 0.5F) / shape_.sepals(),
               variant.For(Draw::kSepal).For(i), triangles_ >= 200 ? 5 : 2, surface);
    }
    if (shape_.has_tuft())
      AddTuft(shape_.tuft(), body, variant.For(Draw::kThread), triangles_, surface);
    surface.ComputeNormals();
    return surface;
  }

  Textures Paint(Tile tile) const override {
    const bool patterned = shape_.speckles() > 0 || shape_.streaks() > 0;
    tile.width = std::max(tile.width / (patterned ? 2 : 4), 16);
    // Ripening starts at the tip and spreads unevenly.
    const Field lead = tile.Fill([](float across, float along) {
      return 0.3F * (along - 0.5F) + 0.2F * Noise{3, 2, 7}.Fractal(across, along * 0.9F, 2);
    });
    const Field streak = tile.Fill([this](float across, float along) {
      return shape_.streaks() * Noise{14, 1, 4}.Fractal(across, along * 0.9F, 2);
    });
    const Field speckle =
        tile.Fill([this](float across, float along) { return Speckle(across, along); });
    const Vec3 young = ParseColor(shape_.young_color());
    const Vec3 ripe = ParseColor(shape_.color());
    const Vec3 turning = ParseColor(shape_.turning_color(), Lerp(young, ripe, 0.5F));
    const Vec3 dots = ParseColor(shape_.speckle_color());
    const auto skin = [&](float t) {
      return t < 0.5F ? Lerp(young, turning, Max(2 * t, 0))
                      : Lerp(turning, ripe, Min(2 * t - 1, 1));
    };
    const auto body = [&](int stage, int x, int y) {
      const float t = Ripeness(stage);
      const Vec3 color = skin(t + lead.at(x, y) * (0.15F + 3 * t * (1 - t)));
      return Lerp(color * (1 + 0.3F * streak.at(x, y) + 0.15F * lead.at(x, y)), dots,
                  speckle.at(x, y));
    };
    const auto band = [&](int stage, Band which) {
      const Vec3 own = skin(Ripeness(stage));
      if (which == Band::kGreen) return ParseColor(shape_.green_color());
      if (which == Band::kAxis) return Lerp(ParseColor(shape_.green_color()), own, 0.3F);
      const Vec3 last = ParseColor(shape_.tuft().color(), own);
      return Lerp(ParseColor(shape_.tuft().young_color(), last), last, Progress(stage));
    };
    Textures textures{.color = tile.Paint(body, band)};
    if (!patterned) return textures;
    Field relief = streak;
    for (size_t i = 0; i < relief.values.size(); ++i) relief.values[i] -= 0.6F * speckle.values[i];
    textures.normal = NormalMap(relief, {64.F / tile.width, 64.F / tile.width}, tile.height());
    return textures;
  }

 private:
  // Rows along the axis, and sides around it.
  std::pair<int, int> Layout() const {
    const float quads = triangles_ * (shape_.sepals() > 0 || shape_.has_tuft() ? 0.4F : 0.5F);
    const float stoutness = Clamp(1.6F * shape_.width(), 0.25F, 1.8F);
    int sides = RoundedWithin(sqrtf(quads * stoutness), 3, 96);
    const int ribs = shape_.ribs();
    if (ribs > 0 && sides >= 1.5F * ribs) sides = ribs * RoundedWithin(1.F * sides / ribs, 2, 32);
    return {RoundedWithin(quads / sides + 1, 2, 128), sides};
  }

  float Ripeness(int stage) const {
    return Clamp((Progress(stage) - shape_.turns_at()) / (1 - shape_.turns_at()), 0, 1);
  }

  // Dots in staggered rows.
  float Speckle(float across, float along) const {
    if (shape_.speckles() == 0) return 0;
    const float columns = roundf(sqrtf(shape_.speckles() * 1.5F));
    const float row = along * shape_.speckles() / columns;
    const float column = across * columns + 0.5F * floorf(row);
    return SmoothStep(0.24F, 0.1F,
                      hypotf(column - floorf(column) - 0.5F, 0.8F * (row - floorf(row) - 0.5F)));
  }

  v1::FruitShape shape_;
  float triangles_;
};

}  // namespace

std::unique_ptr<OrganForm> MakeFruit(const v1::FruitShape& shape, float triangles) {
  return std::make_unique<Fruit>(shape, triangles);
}

}  // namespace sapwood
