#include "engine/organs/faded.h"

#include "engine/organs/noise.h"

namespace sapwood {
namespace {

// sRGB.
constexpr Vec3 kDeadPetal = {0.56F, 0.42F, 0.24F};
constexpr Vec3 kDryCalyx = {0.43F, 0.39F, 0.21F};

// What the two share: a variant's number holds that of the fresh variant, and a level.
class Faded : public OrganForm {
 public:
  Faded(std::shared_ptr<const OrganForm> fresh, uint32_t variants)
      : fresh_(std::move(fresh)), variants_(variants) {}

  Surface Build(Random variant, int stage) const override {
    return AtLevel(variant, stage, kFadedLevels - 1);
  }
  Surface BuildVariant(uint32_t variant, int stage) const override {
    return AtLevel(Random(variant % variants_), stage, static_cast<int>(variant / variants_));
  }
  float translucency() const override { return 0.7F * fresh_->translucency(); }

 protected:
  const OrganForm& fresh() const { return *fresh_; }

 private:
  virtual Surface AtLevel(Random variant, int stage, int level) const = 0;

  std::shared_ptr<const OrganForm> fresh_;
  uint32_t variants_;
};

class LimpFlower : public Faded {
 public:
  using Faded::Faded;

  Textures Paint(Tile tile) const override {
    const Image open = fresh().Paint(tile).color;
    return {.color = Spread(open, kStages - 1, [](Vec3 color, int stage) {
              return Lerp(color, kDeadPetal * (0.7F + 0.3F * color.x),
                          0.92F * SmoothStep(0.15F, 1, Progress(stage)));
            })};
  }

 private:
  Surface AtLevel(Random variant, int stage, int level) const override {
    return fresh().BuildDried(variant, 1 + level * (kStages - 2) / (kFadedLevels - 1),
                              (stage + 1.F) / kStages);
  }
};

class ShrivelledFruit : public Faded {
 public:
  using Faded::Faded;

  // The skin darkens, most in its creases, which run mainly from the stalk to the tip.
  Textures Paint(Tile tile) const override {
    const Image plump = fresh().Paint(tile).color;
    tile.width = std::max(tile.width, plump.width / kStages);
    const Field relief = tile.Fill([](float across, float along) {
      const float sway = 0.03F * Noise{5, 6, 2}.Smooth(across, 0.9F * along);
      const float turn = across + sway - floorf(across + sway);
      return fabsf(Noise{13, 4, 9}.Smooth(turn, 0.9F * along)) +
             0.4F * fabsf(Noise{22, 14, 4}.Smooth(turn, 0.9F * along));
    });
    const auto before = [&](int stage, int x, int y) {
      return plump.Get((stage * tile.width + x) * plump.width / (kStages * tile.width),
                       y * plump.height / tile.height());
    };
    const auto skin = [&](int stage, int x, int y) {
      const Vec3 color = before(stage, x, y);
      return Lerp(color, kDeadPetal * Max(color.x, color.y), 0.34F) *
             Lerp(0.55F, 0.92F, SmoothStep(0.05F, 0.4F, relief.at(x, y)));
    };
    const auto band = [&](int stage, Band which) {
      return Lerp(before(stage, 0, static_cast<int>(BandUv(which).y * tile.height())), kDryCalyx,
                  0.6F);
    };
    return {tile.Paint(skin, band),
            NormalMap(relief, {16.F / tile.width, 16.F / tile.width}, tile.height())};
  }

 private:
  Surface AtLevel(Random variant, int stage, int level) const override {
    return fresh().BuildDried(variant, stage, (level + 1.F) / kFadedLevels);
  }
};

}  // namespace

std::unique_ptr<OrganForm> MakeLimpFlower(std::shared_ptr<const OrganForm> fresh,
                                          uint32_t variants) {
  return std::make_unique<LimpFlower>(std::move(fresh), variants);
}

std::unique_ptr<OrganForm> MakeShrivelledFruit(std::shared_ptr<const OrganForm> fresh,
                                               uint32_t variants) {
  return std::make_unique<ShrivelledFruit>(std::move(fresh), variants);
}

}  // namespace sapwood
