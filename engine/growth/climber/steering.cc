#include "engine/growth/climber/steering.h"

#include "engine/environment/cone.h"

namespace sapwood::climber {
namespace {

// In metres.
constexpr float kSeekingReach = 200;
constexpr float kFeelingReach = 0.3F;
constexpr float kClingingReach = 0.05F;
constexpr float kPaintReach = 1.5F;
constexpr float kLeafMargin = 0.06F;  // Stems keep this far from repelling paint.
constexpr float kSkin = 1e-3F;

constexpr int kTries = 4;
constexpr int kEscapeTries = 12;

Vec3 Jitter(Random random) {
  return {random.For(0).Normal(), random.For(1).Normal(), random.For(2).Normal()};
}

Vec3 Along(Vec3 v, Vec3 normal) { return v - normal * Dot(v, normal); }

bool IsOpen(const Obstacles& obstacles, Vec3 point) {
  constexpr int kRays = 32;
  point.z += kGap;
  if (obstacles.Nearest(point, 0.9F * kGap)) return false;
  int escaping = 0;
  for (int i = 0; i < kRays; ++i)
    escaping += obstacles.Cast(point, ConeRay(i, kRays, Radians(88)), INFINITY) ? 0 : 1;
  return escaping >= kRays / 8;
}

}  // namespace

uint64_t CellOf(const Rules& rules, Vec3 point) {
  const auto axis = [edge = 3 * rules.model().segment_length_m()](float metres) {
    // Off the round numbers at which walls tend to stand.
    return static_cast<int64_t>(std::floor(metres / edge + 0.37)) & ((1 << 21) - 1);
  };
  return uint64_t{1} << 63 | axis(point.x) << 42 | axis(point.y) << 21 | axis(point.z);
}

Steering::Steering(const Rules& rules, const State& state, const Surroundings& around, Vec3 origin)
    : rules_(rules),
      model_(rules.model()),
      state_(state),
      around_(around),
      solids_(around.obstacles, Min(origin.z, 0)) {
  for (const Dab& dab : around.guidance.paint) {
    // A wide dab is bare until its middle is crowded.
    if (dab.strength > 0 && state.Crowd(CellOf(rules, dab.center)) < model_.crowding())
      bare_.push_back(dab);
  }
}

float Steering::Light(const Tip& tip, Vec3 at) const {
  // A wall hides half of the sky from any plant that climbs it.
  const float sky = Min(1, 2 * tip.sky);
  const bool sunlit = !around_.obstacles.Cast(at + UnitZ() * kSkin, around_.guidance.sun, INFINITY);
  return 0.35F + 0.25F * sky + (sunlit ? 0.4F : 0);
}

float Steering::PaintAt(Vec3 point, float margin) const {
  float strongest = 0;
  for (const Dab& dab : around_.guidance.paint) {
    const Vec3 apart = point - dab.center;
    const float reach = dab.radius + (dab.strength < 0 ? margin : 0);
    if (Dot(apart, apart) > reach * reach) continue;
    if (dab.strength < 0) return dab.strength;
    strongest = Max(strongest, dab.strength);
  }
  return strongest;
}

bool Steering::IsCrowded(Vec3 point) const {
  return state_.Crowd(CellOf(rules_, point)) >= model_.crowding() * (1 + Max(0, PaintAt(point)));
}

Vec3 Steering::PaintPull(Vec3 at) const {
  Vec3 sum;
  float strongest = 0;
  for (const Dab& dab : bare_) {
    const Vec3 to = dab.center - at;
    const float distance = Max(Length(to), kClingingReach);
    if (distance > kPaintReach + dab.radius) continue;
    sum += to * (dab.strength / (distance * distance * distance * distance));
    strongest = Max(strongest, dab.strength);
  }
  return Normalized(sum, {}) * strongest;
}

// Equation 7 turns the tip towards the light; as printed, its axis turns it away.
Vec3 Steering::Tropisms(const Tip& tip, Vec3 at, const std::optional<Contact>& near,
                        bool clings) const {
  const Vec3 light = around_.guidance.sun * (model_.phototropism() * Light(tip, at));
  if (tip.seeking != 0 && near && !clings) {
    // It creeps along the ground, or reaches for what hangs over it.
    return -near->normal - UnitZ() * (near->normal.z > -0.7F ? 0.5F : 0);
  }
  if (!clings) return light * 0.5F - UnitZ() * model_.droop();
  const Vec3 up = Along(UnitZ(), near->normal);
  const Vec3 pull = Along(light, near->normal) + up * model_.climb();
  if (model_.twining_deg() == 0) return pull;
  const float lean = Radians(model_.twining_deg());
  return pull + (up * cosf(lean) + Cross(up, near->normal) * sinf(lean)) * 3;
}

// Equation 6 leaves a tip parallel to the surface, so it would drift off a curved one. This turns
// it towards the place at the right gap from what is nearest to its end, which also rounds corners.
Vec3 Steering::Adapt(Vec3 at, Vec3 direction, float length, float adaptation) const {
  Vec3 end = at + direction * length;
  if (const auto hit = around_.obstacles.Cast(at, direction, length + kGap)) {
    // Head-on, the paper's axis vanishes; a climber then goes up.
    const Vec3 up = Normalized(Along(UnitZ(), hit->normal), Perpendicular(hit->normal));
    direction = Normalized(Along(direction, hit->normal) + up * 0.3F);
    end = at + direction * length;
  }
  const std::optional<Contact> near = around_.obstacles.Nearest(end, kFeelingReach);
  if (!near) return direction;
  end += near->normal * Max(kGap - near->distance, -length);
  return Normalized(Lerp(direction, Normalized(end - at, direction), adaptation), direction);
}

std::optional<Heading> Steering::Next(const Tip& tip, bool on_branch, Vec3 at, Vec3 ahead,
                                      float length, Random random) const {
  const float adaptation =
      model_.surface_adaptation() * (on_branch ? model_.branch_adaptation() : 1);
  const std::optional<Contact> near =
      around_.obstacles.Nearest(at, tip.seeking != 0 ? kSeekingReach : kClingingReach);
  const bool clings = near && near->distance < kClingingReach && adaptation > 0;
  const Vec3 pull = PaintPull(at);
  const Vec3 wanted = ahead + Tropisms(tip, at, near, clings) + pull * 0.7F;

  std::optional<Vec3> best;
  int least_crowd = std::numeric_limits<int>::max();
  // Once cornered, it tries turns of any size.
  for (int i = 0; i < kTries || (!best && i < kEscapeTries); ++i) {
    const float spread = i < kTries ? model_.wander() : 0.25F * i;
    Vec3 direction = Normalized(Normalized(wanted, ahead) + Jitter(random.For(i)) * spread, ahead);
    direction = Adapt(at, direction, length, adaptation);
    const std::optional<Vec3> clear =
        solids_.Steer(at, direction, length, 0.6F * kGap, /*look_ahead=*/1);
    if (!clear) continue;
    const Vec3 end = at + *clear * length;
    if (!random.For(kEscapeTries + i).Chance(1 + PaintAt(end, kLeafMargin))) continue;
    const int crowd = state_.Crowd(CellOf(rules_, end + *clear * length));
    if (crowd < least_crowd) {
      least_crowd = crowd;
      best = clear;
    }
    if (crowd == 0 || model_.twining_deg() != 0) break;
  }
  if (!best) return std::nullopt;
  const Vec3 end = at + *best * length;
  const std::optional<Contact> touch = around_.obstacles.Nearest(end, 2 * kGap);
  return Heading{*best, touch && adaptation > 0 ? std::optional(touch->normal) : std::nullopt,
                 Dot(pull, pull) > 0 || PaintAt(end) > 0};
}

Vec3 Seat(const v1::ClimberModel& model, const Obstacles& obstacles, Vec3 origin) {
  if (const auto near = obstacles.Nearest(origin, kSeekingReach);
      near && model.starts_on_top() && origin.z < kClingingReach) {
    Vec3 top = origin - near->normal * near->distance;
    for (float rise = 1; rise > kSkin;) {
      const Vec3 above = top + UnitZ() * kFeelingReach;
      const Contact next =
          obstacles.Nearest(above, 2 * kFeelingReach).value_or(Contact{kFeelingReach, UnitZ()});
      rise = above.z - next.normal.z * next.distance - top.z;
      top = above - next.normal * next.distance;
    }
    // That may be the underside of something higher.
    if (const auto roof = obstacles.Cast(top + UnitZ() * 10, -UnitZ(), 10))
      top.z += 10 - roof->distance;
    origin = top + UnitZ() * kSkin;
  }
  if (IsOpen(obstacles, origin)) return origin;
  constexpr int kBearings = 12;
  for (int ring = 0; ring < 65; ++ring) {
    for (int i = 0; i < kBearings; ++i) {
      const float bearing = 2 * kPi * i / kBearings;
      const Vec3 place =
          origin + Vec3{sinf(bearing), -cosf(bearing), 0} * (2 * kGap * powf(1.15F, ring));
      if (IsOpen(obstacles, place)) return place;
    }
  }
  return origin;
}

}  // namespace sapwood::climber
