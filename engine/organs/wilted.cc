#include "engine/organs/wilted.h"

#include <algorithm>
#include <array>

#include "engine/organs/faded.h"

namespace sapwood {
namespace {

constexpr uint32_t kMostVariants = 4;
constexpr int kArches = kFadedLevels;
constexpr float kArchStep = Radians(40);
constexpr float kLeastWilt = 0.04F;
constexpr float kLeastShrivel = 0.25F;
// The stage that is as yellow as a leaf in autumn.
constexpr int kYellowed = 5;

int ArchLevel(float arch) { return RoundedWithin(arch / kArchStep, 0, kArches - 1); }
int WiltStage(float wilt) { return RoundedWithin(wilt * (kStages - 1), 0, kStages - 1); }

// The side veins give way, so each half of the blade rolls down from the midrib. It puckers and
// shrinks as it dries. Then the whole is arched over the chord from its base to its tip.
Vec3 Deform(Vec3 point, float half_width, int stage, int arch_level, float phase) {
  const float dryness = Progress(stage);
  const float out = point.y / half_width;
  const float roll = Radians(12 + 125 * dryness) * (1 + 0.25F * sinf(5 * point.x + phase + out));
  const float radius = half_width / roll;
  const float pucker =
      0.22F * dryness * half_width * out * out * sinf(19 * point.x + 3 * out + phase);
  point.y = radius * sinf(out * roll) * (1 - 0.4F * dryness * dryness);
  point.z += pucker - radius * (1 - cosf(out * roll));

  const float arch = kArchStep * arch_level + Radians(4 + 40 * dryness * dryness);
  const float angle = arch * (point.x - 0.5F);
  const float reach = 1 / arch + point.z;
  return {sinf(arch / 2) / arch + reach * sinf(angle), point.y,
          reach * cosf(angle) - cosf(arch / 2) / arch};
}

// Dull and grey, then olive, straw and brown. Veins and blotches keep their contrast.
Vec3 Fade(Vec3 color, float mean_brightness, int stage) {
  constexpr std::array<Vec3, kStages> kTints = {{{0.33F, 0.42F, 0.27F},
                                                 {0.33F, 0.42F, 0.27F},
                                                 {0.32F, 0.41F, 0.27F},
                                                 {0.32F, 0.40F, 0.26F},
                                                 {0.35F, 0.41F, 0.24F},
                                                 {0.47F, 0.46F, 0.22F},
                                                 {0.55F, 0.47F, 0.25F},
                                                 {0.45F, 0.33F, 0.19F}}};
  constexpr std::array<float, kStages> kShares = {0.04F, 0.15F, 0.3F, 0.45F, 0.6F, 0.8F, 0.95F, 1};
  const float contrast = Clamp((color.x + color.y + color.z) / mean_brightness, 0.6F, 1.3F);
  return Lerp(color, kTints[stage] * contrast, kShares[stage]);
}

class Wilted : public OrganForm {
 public:
  Wilted(std::shared_ptr<const OrganForm> fresh, uint32_t variants)
      : fresh_(std::move(fresh)), variants_(variants) {}

  Surface Build(Random variant, int stage) const override { return Bend(variant, stage, 0); }
  Surface BuildVariant(uint32_t variant, int stage) const override {
    return Bend(Random(variant % variants_), stage, static_cast<int>(variant / variants_));
  }

  Textures Paint(Tile tile) const override {
    const Textures fresh = fresh_->Paint(tile);
    const int width = fresh.color.width / kStages;
    float mean = 1e-3F;
    for (int x = 0; x < width; ++x) {
      const Vec3 color = fresh.color.Get(FreshStage() * width + x, fresh.color.height / 3);
      mean += (color.x + color.y + color.z) / width;
    }
    return {Spread(fresh.color, FreshStage(),
                   [mean](Vec3 color, int stage) { return Fade(color, mean, stage); }),
            Spread(fresh.normal, FreshStage(), [](Vec3 normal, int) { return normal; })};
  }

  float translucency() const override { return 0.7F * fresh_->translucency(); }

 private:
  int FreshStage() const { return fresh_->Stage(1, 0); }

  Surface Bend(Random variant, int stage, int arch_level) const {
    Surface surface = fresh_->Build(variant, FreshStage());
    const Box bounds = surface.Bounds();
    const float half_width = Max(Max(bounds.high.y, -bounds.low.y), 1e-3F);
    for (Vec3& point : surface.positions)
      point = Deform(point, half_width, stage, arch_level, variant.Uniform(0, 2 * kPi));
    surface.normals.clear();
    surface.ComputeNormals();
    return surface;
  }

  std::shared_ptr<const OrganForm> fresh_;
  uint32_t variants_;
};

}  // namespace

std::unique_ptr<OrganForm> MakeWilted(std::shared_ptr<const OrganForm> fresh, uint32_t variants) {
  const uint32_t kept = std::min(variants, kMostVariants);
  if (fresh->flesh() == Flesh::kPetal) return MakeLimpFlower(std::move(fresh), kept);
  if (fresh->flesh() == Flesh::kPulp) return MakeShrivelledFruit(std::move(fresh), kept);
  return std::make_unique<Wilted>(std::move(fresh), kept);
}

uint32_t WiltedVariants(uint32_t fresh_variants) {
  return std::min(fresh_variants, kMostVariants) * kArches;
}

OrganLook LookOf(const OrganForm& fresh, uint32_t variants, const Organs& organs, size_t row) {
  const uint32_t variant = organs.variant[row] % variants;
  const float wilt = organs.wilt[row];
  const float maturity = organs.maturity[row];
  const int stage = fresh.Stage(maturity, organs.variant[row] / variants);
  const Flesh flesh = fresh.flesh();
  // Fruit that is a mesh of the user's would curl as a blade does.
  const bool is_rigid = flesh == Flesh::kBlade && organs.kind[row] == PartKind::kFruit;
  if (is_rigid || wilt < (flesh == Flesh::kPulp ? kLeastShrivel : kLeastWilt))
    return {false, variant, stage};
  const uint32_t kept = std::min(variants, kMostVariants);
  const auto at = [&](float level) {
    return RoundedWithin(level, 0, kFadedLevels - 1) * kept + variant % kept;
  };
  if (flesh == Flesh::kPulp) return {true, at(wilt * kFadedLevels - 1), stage};
  if (flesh == Flesh::kPetal) return {true, at(maturity * (kFadedLevels - 1)), WiltStage(wilt)};
  return {true, at(ArchLevel(organs.arch[row])),
          std::max(WiltStage(wilt), maturity > 1.6F ? kYellowed : 0)};
}

Box WiltedBounds(const Box& fresh, float wilt, float arch) {
  if (wilt < kLeastWilt) return fresh;
  const float half_width = Max(Max(fresh.high.y, -fresh.low.y), 1e-3F);
  Box bounds;
  for (const float along : {0.F, 0.3F, 0.6F, 1.F}) {
    for (const float across : {0.F, 0.25F, 0.5F, 0.75F, 1.F}) {
      for (const float z : {fresh.low.z, fresh.high.z}) {
        bounds.Add(Deform(
            {Lerp(fresh.low.x, fresh.high.x, along), Lerp(fresh.low.y, fresh.high.y, across), z},
            half_width, WiltStage(wilt), ArchLevel(arch), 0));
      }
    }
  }
  return bounds;
}

}  // namespace sapwood
