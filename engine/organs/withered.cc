#include "engine/organs/withered.h"

namespace sapwood {
namespace {

constexpr Vec3 kStraw = {0.78F, 0.69F, 0.48F};  // sRGB.
constexpr float kYellowedMaturity = 1.6F;

float ShareOf(int level) { return static_cast<float>(level) / kFullyWithered; }

// Ripe fruit, bark and roots keep their colours, and veins and streaks some of their contrast.
Vec3 Dry(Vec3 color, int level) {
  const float green = SmoothStep(0.84F, 0.98F, color.y / Max(color.x, 1e-3F)) *
                      SmoothStep(0, 0.06F, color.y - color.z);
  return Lerp(color, kStraw * (0.62F + 0.55F * color.y), green * ShareOf(level));
}

class WitheredForm : public OrganForm {
 public:
  WitheredForm(std::shared_ptr<const OrganForm> form, int level)
      : form_(std::move(form)), level_(level) {}

  int Stage(float maturity, uint32_t variety) const override {
    return form_->Stage(maturity, variety);
  }
  Surface Build(Random variant, int stage) const override { return form_->Build(variant, stage); }
  Surface BuildVariant(uint32_t variant, int stage) const override {
    return form_->BuildVariant(variant, stage);
  }
  Textures Paint(Tile tile) const override { return Withered(form_->Paint(tile), level_); }
  float translucency() const override {
    return form_->translucency() * (1 - 0.4F * ShareOf(level_));
  }
  std::optional<Vec3> underside() const override {
    const std::optional<Vec3> color = form_->underside();
    return color ? std::optional(Dry(*color, level_)) : std::nullopt;
  }

 private:
  std::shared_ptr<const OrganForm> form_;
  int level_;
};

}  // namespace

int WitherLevel(const PlantView& plant) {
  return RoundedWithin(plant.withered * kFullyWithered, 0, kFullyWithered);
}

int WitherLevel(const PlantView& plant, size_t organ_row) {
  const Organs& organs = plant.graph->organs;
  const bool green_leaf =
      organs.kind[organ_row] == PartKind::kLeaf && organs.maturity[organ_row] < kYellowedMaturity;
  return green_leaf ? 0 : WitherLevel(plant);
}

Textures Withered(Textures textures, int level) {
  Image& image = textures.color;
  for (int y = 0; level > 0 && y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) image.Set(x, y, Dry(image.Get(x, y), level));
  }
  return textures;
}

float WitheredRoughness(float roughness, int level) {
  return roughness + Max(0.75F - roughness, 0) * ShareOf(level);
}

std::unique_ptr<OrganForm> MakeWithered(std::shared_ptr<const OrganForm> form, int level) {
  return std::make_unique<WitheredForm>(std::move(form), level);
}

}  // namespace sapwood
