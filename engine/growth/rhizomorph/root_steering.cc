#include "engine/growth/rhizomorph/root_steering.h"

namespace sapwood::rhizomorph {
namespace {

constexpr int kDeflections = 16;
// A soil's resistance counts by this power at the surface, and by one more at this depth in metres,
// where the weight above keeps roots from pushing it aside.
constexpr float kTopsoilFirmness = 0.4F;
constexpr float kFirmDepth = 0.5F;
// A level root follows this share of a slope's fall, so that downhill it comes to the surface.
constexpr float kFollowedFall = 0.4F;
// The axis of a root that runs over the ground lies this far under it, in metres.
constexpr float kOnTheGround = 5e-4F;
constexpr float kMeanRun = 30;  // Segments before it may dive again.

enum class Stream : uint8_t { kWander = 1, kDeflection = 2, kDive = 5 };

// A gradient relative to the level, capped at unit length.
Vec3 Pull(Vec3 gradient, float level) {
  const Vec3 pull = gradient / (level + kTrace);
  return pull / Max(Length(pull), 1);
}

}  // namespace

RootSteering::RootSteering(const RootStep& step, Random lasting)
    : step_(step),
      grid_(step.land.whole().grid()),
      habit_(step.traits.habit()),
      lasting_(lasting),
      internode_(step.traits.internode_length()) {}

float RootSteering::DepthOf(Vec3 point) const {
  return grid_.SurfaceAt(step_.origin + point) - (step_.origin.z + point.z);
}

float RootSteering::Ease(Land::Spot spot, Vec3 point) const {
  const v1::Roots& traits = step_.traits;
  const Soil& soil = SoilOf(spot);
  const float depth = DepthOf(point);
  // Tips slow as they near the depth and the reach of their species.
  const float out = Max(depth / traits.depth(), hypotf(point.x, point.y) / traits.reach());
  const float room = Max(1 - out * out * out * out, 0);
  const float air =
      step_.living ? Lerp(1, traits.flood_tolerance(), soil.Waterlogging(spot.cell)) : 1;
  const float firmness = kTopsoilFirmness + depth * depth / (kFirmDepth * kFirmDepth);
  const float resistance = Max(soil.grid().resistance[spot.cell], 1);
  return room * air * powf(resistance, -firmness * traits.resistance_sensitivity());
}

std::optional<Vec3> RootSteering::Deflect(Vec3 from, Vec3 direction, Random random) const {
  const auto is_free = [&](Vec3 d) {
    return OpenCellAt(from + d * internode_) && OpenCellAt(from + d * (internode_ / 2));
  };
  if (is_free(direction)) return direction;
  std::optional<Vec3> best;
  for (int i = 0; i < kDeflections; ++i) {
    const Vec3 other = Normalized(direction + NormalVector(random.For(Stream::kDeflection).For(i)));
    if ((!best || Dot(other, direction) > Dot(*best, direction)) && is_free(other)) best = other;
  }
  return best;
}

// Most roots keep a segment's length of soil over them. Some level ones come up, and run on.
Vec3 RootSteering::MeetTheAir(const Segment& tip, Vec3 direction, Random random) const {
  const Vec3 up = GroundNormal(grid_);
  const float depth = DepthOf(tip.end) * up.z;
  const bool runs = tip.vertical == 0 && lasting_.For(tip.axis).Chance(habit_.surface_running());
  const float cover = runs ? kOnTheGround : Min(internode_, depth + internode_ / 4);
  const float rise = Max((depth - cover) / internode_, -1);
  const bool clings =
      runs && depth < 2 * kOnTheGround && !random.For(Stream::kDive).Chance(1 / kMeanRun);
  if (!clings && Dot(direction, up) <= rise) return direction;
  const Vec3 along = Normalized(direction - up * Dot(direction, up), Perpendicular(up));
  return along * sqrtf(Max(1 - rise * rise, 0)) + up * rise;
}

std::optional<Vec3> RootSteering::NextDirection(const Segment& tip, Random random) const {
  Vec3 heading = Normalized(Vec3{tip.direction.x, tip.direction.y, 0}, UnitX());
  const float climb = grid_.SurfaceAt(heading);
  heading = Normalized(heading + UnitZ() * Max(climb, kFollowedFall * climb));
  Vec3 direction = tip.direction + (tip.vertical != 0 ? -UnitZ() : heading) * habit_.tropism() +
                   NormalVector(random.For(Stream::kWander)) * habit_.wander();
  if (const std::optional<Land::Spot> cell = OpenCellAt(tip.end)) {
    const Soil::Sample soil = SoilOf(*cell).SampleAt(cell->cell, step_.origin + tip.end);
    direction += Pull(soil.nutrient_gradient, soil.nutrients) * habit_.nutrient_tropism() +
                 Pull(soil.moisture_gradient, soil.moisture) * habit_.water_tropism();
  }
  return Deflect(tip.end, Normalized(MeetTheAir(tip, Normalized(direction), random)), random);
}

}  // namespace sapwood::rhizomorph
