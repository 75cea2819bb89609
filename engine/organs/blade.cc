// Gives a flat blade its fold, cup, waves, twist and curl, all but the waves without stretching it.
#include <array>
#include <cmath>

#include "engine/organs/flat_blade.h"
#include "engine/organs/organ_form.h"
#include "proto/schema/status_macros.h"
#include "sapwood/v1/appearance.pb.h"

namespace sapwood {
namespace {

enum class Draw { kFold, kCup, kCurl, kTwist, kSway, kWidth, kLeftWave, kRightWave, kLean };

// The pose of one variant at one stage. Angles are radians.
struct Pose {
  float fold, cup, curl, twist, sway, lean, width, wave;
  std::array<float, 2> wave_phase;
};

Pose DrawPose(const v1::BladeShape& shape, Random variant, int stage) {
  const auto draw = [variant](Draw what, float low, float high) {
    return variant.For(what).Uniform(low, high);
  };
  // Young leaves are folded and straight; old ones hang and curl.
  const float youth = LeafYouth(stage);
  const float age = LeafAge(stage);
  return {
      .fold = Radians(Lerp(shape.fold_deg() * draw(Draw::kFold, 0.5F, 1.5F), 50, 0.6F * youth)),
      .cup = Radians(shape.cup_deg() * draw(Draw::kCup, 0.5F, 1.5F)),
      .curl =
          Radians(shape.curl_deg() * draw(Draw::kCurl, 0.6F, 1.4F) * (1 - 0.7F * youth) + 25 * age),
      .twist = Radians(shape.twist_deg()) * draw(Draw::kTwist, -1, 1),
      .sway = Min(Radians(shape.twist_deg()), 0.5F) * draw(Draw::kSway, -0.6F, 0.6F),
      .lean = draw(Draw::kLean, -0.06F, 0.06F),
      .width = draw(Draw::kWidth, 0.94F, 1.06F),
      .wave = static_cast<float>(shape.wave()) * (1 + 0.6F * age),
      .wave_phase = {draw(Draw::kLeftWave, 0, 2 * kPi), draw(Draw::kRightWave, 0, 2 * kPi)},
  };
}

// The bent midrib, as frames at even steps from base to tip.
class Midrib {
 public:
  explicit Midrib(const Pose& pose) {
    for (int i = 0; i <= kSteps; ++i) {
      const float along = static_cast<float>(i) / kSteps;
      frames_[i] = AxisAngle(UnitY(), pose.curl * along * sqrtf(along)) *
                   AxisAngle(UnitZ(), pose.sway * along) * AxisAngle(UnitX(), pose.twist * along);
      if (i == 0) continue;
      points_[i] =
          points_[i - 1] + Normalized(frames_[i - 1] * UnitX() + frames_[i] * UnitX()) / kSteps;
    }
  }

  // Past its ends the midrib runs on straight.
  Vec3 Carry(Vec3 point) const {
    const float on = Clamp(point.x, 0, 1);
    const int i = std::min(static_cast<int>(on * kSteps), kSteps - 1);
    const Vec3 offset = {point.x - on, point.y, point.z};
    return Lerp(points_[i] + frames_[i] * offset, points_[i + 1] + frames_[i + 1] * offset,
                on * kSteps - i);
  }

 private:
  static constexpr int kSteps = 24;
  std::array<Quat, kSteps + 1> frames_;
  std::array<Vec3, kSteps + 1> points_;
};

class Blade : public OrganForm {
 public:
  Blade(v1::BladeShape shape, FlatBlade flat) : shape_(std::move(shape)), flat_(std::move(flat)) {}

  int Stage(float maturity, uint32_t variety) const override {
    return LeafStage(maturity, variety);
  }

  Surface Build(Random variant, int stage) const override {
    const Pose pose = DrawPose(shape_, variant, stage);
    const Midrib midrib(pose);
    Surface surface{.indices = flat_.indices};
    for (const FlatBlade::Point& point : flat_.points) {
      surface.AddVertex(midrib.Carry(Section(point, pose)),
                        BodyUv((point.at.y - flat_.low.y) / (flat_.high.y - flat_.low.y),
                               (point.at.x - flat_.low.x) / (flat_.high.x - flat_.low.x)));
    }
    surface.ComputeNormals();
    return surface;
  }

  Textures Paint(Tile tile) const override { return PaintBlade(shape_, flat_, tile); }
  float translucency() const override { return shape_.translucency(); }

  std::optional<Vec3> underside() const override {
    const Vec3 paler = Lerp(ParseColor(shape_.color()), {0.55F, 0.65F, 0.48F}, 0.28F);
    return ParseColor(shape_.underside_color(), paler);
  }

 private:
  // The point on a blade whose midrib is still straight.
  Vec3 Section(const FlatBlade::Point& point, const Pose& pose) const {
    const float side = point.at.y < 0 ? -1 : 1;
    const float out = fabsf(point.at.y) * pose.width * (1 + side * pose.lean);
    // The chord of an arc that leaves the midrib at the angle of the fold.
    const float half_turn = pose.cup * fabsf(point.at.y) / flat_.high.y / 2;
    const float chord = fabsf(half_turn) > 1e-4F ? out * sinf(half_turn) / half_turn : out;
    const float phase = 2 * kPi * shape_.waves() * point.around + pose.wave_phase[side > 0 ? 0 : 1];
    const float wave = (sinf(phase) + 0.4F * sinf(0.43F * phase + 1)) * pose.wave * point.outward *
                       point.outward * Min(3 * fabsf(point.at.y) / flat_.high.y, 1);
    return {point.at.x, side * chord * cosf(pose.fold + half_turn),
            chord * sinf(pose.fold + half_turn) + wave};
  }

  v1::BladeShape shape_;
  FlatBlade flat_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<OrganForm>> MakeBlade(const v1::BladeShape& shape, float triangles) {
  if (shape.silhouette_png().empty()) {
    return std::make_unique<Blade>(shape, OutlineBlade(shape, triangles));
  }
  ASSIGN_OR_RETURN(FlatBlade flat, TraceBlade(shape, triangles));
  return std::make_unique<Blade>(shape, std::move(flat));
}

}  // namespace sapwood
