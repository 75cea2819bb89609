// Many copies of one shape on an axis and its branches.
#include <algorithm>
#include <array>
#include <cmath>

#include "engine/organs/organ_form.h"
#include "sapwood/v1/appearance.pb.h"

namespace sapwood {
namespace {

constexpr float kGoldenAngle = 2.39996F;

enum class Draw { kElement, kDroop, kBranch, kCopy };

// A stalk that bears copies from the share `start` of its length onwards.
struct Bearer {
  std::vector<Vec3> path;
  float length = 0;
  float start = 0;

  float bearing_length() const { return length * (1 - start); }

  // The place at a share of the length, and a frame whose +x runs along the stalk there.
  std::pair<Vec3, Quat> At(float along) const {
    const int last = static_cast<int>(path.size()) - 1;
    const int i = std::min(static_cast<int>(along * last), last - 1);
    return {Lerp(path[i], path[i + 1], along * last - i),
            RotationBetween(UnitX(), Normalized(path[i + 1] - path[i], UnitX()))};
  }
};

class Cluster : public OrganForm {
 public:
  Cluster(v1::Cluster cluster, std::unique_ptr<OrganForm> element, float kept, float detail)
      : cluster_(std::move(cluster)), element_(std::move(element)), kept_(kept), detail_(detail) {}

  int Stage(float maturity, uint32_t variety) const override {
    return element_->Stage(maturity, variety);
  }

  Surface Build(Random variant, int stage) const override { return BuildDried(variant, stage, 0); }

  Surface BuildDried(Random variant, int stage, float dryness) const override {
    const std::vector<Bearer> bearers = Bearers(variant, stage);
    Surface surface;
    float total = 0;
    for (const Bearer& bearer : bearers) {
      const bool main = &bearer == bearers.data();
      const float radius = cluster_.axis_width() * (main ? 0.5F : 0.25F);
      if (radius > 0) {
        AddStalk(surface, bearer.path, radius, radius / 2,
                 main && detail_ > 0.5F ? 4 : 2 + (detail_ > 1), BandUv(Band::kAxis));
      }
      total += bearer.bearing_length();
    }
    surface.ComputeNormals();

    const Random shapes = variant.For(Draw::kElement);
    const std::array elements = {element_->BuildDried(shapes.For(0), stage, dryness),
                                 element_->BuildDried(shapes.For(1), stage, dryness)};
    const int count = RoundedWithin(cluster_.count() * kept_, 1, cluster_.count());
    int placed = 0;
    float covered = 0;
    for (const Bearer& bearer : bearers) {
      covered += bearer.bearing_length();
      const int own = RoundedWithin(count * covered / total, placed, count) - placed;
      for (int i = 0; i < own; ++i, ++placed) {
        AddCopy(elements[placed % 2], bearer, i, own, variant.For(Draw::kCopy).For(placed),
                surface);
      }
    }
    return surface;
  }

  Textures Paint(Tile tile) const override {
    tile.width = std::max(tile.width / 2, 16);
    Textures textures = element_->Paint(tile);
    if (!cluster_.has_axis_color()) return textures;
    Image& image = textures.color;
    for (int y = image.height * 15 / 16; y < image.height; ++y) {
      for (int x = 0; x < image.width; ++x) image.Set(x, y, ParseColor(cluster_.axis_color()));
    }
    return textures;
  }

  Flesh flesh() const override { return element_->flesh(); }
  float translucency() const override { return element_->translucency(); }
  std::optional<Vec3> underside() const override { return element_->underside(); }

 private:
  // The axis, then its branches.
  std::vector<Bearer> Bearers(Random variant, int stage) const {
    const float weight = Min(static_cast<float>(stage) / element_->Stage(1, 0), 1);
    const float droop = Radians(cluster_.droop_deg()) * Lerp(0.3F, 1, weight) *
                        variant.For(Draw::kDroop).Uniform(0.7F, 1.2F);
    const int segments = detail_ > 0.5F ? 6 : 3;
    const float length = Max(1 - cluster_.size(), 0.02F);
    const Vec3 down = Normalized(Vec3{-2, 0, -1});
    std::vector<Bearer> bearers = {
        {Arc({}, UnitX(), length, down, droop, droop != 0 ? 2 * segments : 1), length,
         static_cast<float>(cluster_.start())}};
    const float zone = cluster_.branch_zone() * (1 - cluster_.start());
    for (uint32_t i = 0; i < cluster_.branches(); ++i) {
      const Random random = variant.For(Draw::kBranch).For(i);
      const float rank = static_cast<float>(i) / cluster_.branches();
      const auto [base, frame] = bearers[0].At(cluster_.start() + zone * rank);
      const float angle = Radians(cluster_.branch_angle_deg()) * random.For(0).Uniform(0.7F, 1.3F);
      const Vec3 direction =
          frame * AxisAngle(UnitX(), Turn(i)) * AxisAngle(UnitZ(), angle) * UnitX();
      const float reach =
          cluster_.branch_length() * (1 - 0.7F * zone * rank) * random.For(1).Uniform(0.8F, 1.1F);
      const float curl = Radians(cluster_.branch_curl_deg()) * random.For(2).Uniform(0.5F, 1.5F);
      const Vec3 target = droop != 0 ? down : -UnitX();
      bearers.push_back(
          {Arc(base, direction, reach, target, curl + droop * reach, segments), reach, 0.15F});
    }
    if (cluster_.branches() > 0) bearers[0].start += zone * 0.8F;
    return bearers;
  }

  // About the stalk, from +y.
  float Turn(int index) const {
    return index * (cluster_.ranks() > 0 ? 2 * kPi / cluster_.ranks() : kGoldenAngle);
  }

  void AddCopy(const Surface& element, const Bearer& bearer, int index, int count, Random random,
               Surface& surface) const {
    const auto stray = [&](int what) {
      return cluster_.disorder() * random.For(what).Uniform(-1, 1);
    };
    float rank = (index + 1.F) / count;
    const Outline body{static_cast<float>(cluster_.widest_at()), 0.5F, 0.75F};
    // Where the body is wide there is room for more.
    if (cluster_.width() > 0) {
      rank = Lerp(rank,
                  rank < body.widest_at ? sqrtf(rank * body.widest_at)
                                        : 1 - sqrtf((1 - rank) * (1 - body.widest_at)),
                  0.6F);
    }
    const auto [base, frame] = bearer.At(Lerp(bearer.start, 1, rank));
    const Quat around = frame * AxisAngle(UnitX(), Turn(index) + 0.6F * stray(0));
    const float closing = Lerp(1, 0.3F, SmoothStep(0.85F, 1, rank));
    const float angle = Radians(cluster_.angle_deg()) * closing * (1 + 0.5F * stray(1));
    const float out = cluster_.width() / 2 * body.Width(rank) * (1 + 0.5F * stray(2));
    const float size = cluster_.size() * (1 + 0.4F * stray(3)) / sqrtf(kept_);
    // Copies in two ranks all face up, as the needles of a fir do.
    const float roll = cluster_.ranks() == 2 ? -Turn(index) : kPi / 2;
    const Vec3 position = base + around * UnitY() * out;
    // Where copies are many, they hide their stalks.
    if (out > 0 && cluster_.axis_width() > 0 && cluster_.count() <= 100 && detail_ > 0.5F) {
      const Vec3 path[] = {base - frame * UnitX() * (out / 2), position};
      Surface stalk;
      AddStalk(stalk, path, cluster_.axis_width() / 4, cluster_.axis_width() / 4, 2,
               BandUv(Band::kAxis));
      stalk.ComputeNormals();
      surface.Append(stalk, {}, {}, 1);
    }
    surface.Append(element, position,
                   around * AxisAngle(UnitZ(), angle) * AxisAngle(UnitX(), roll + stray(4)), size);
  }

  v1::Cluster cluster_;
  std::unique_ptr<OrganForm> element_;
  float kept_;
  float detail_;
};

}  // namespace

std::unique_ptr<OrganForm> MakeCluster(const v1::Cluster& cluster,
                                       std::unique_ptr<OrganForm> element, float kept,
                                       float detail) {
  return std::make_unique<Cluster>(cluster, std::move(element), kept, detail);
}

}  // namespace sapwood
