#include "engine/render/camera.h"

#include <cmath>

#include "sapwood/v1/geometry.pb.h"

namespace sapwood {
namespace {

// The share of the picture's width or height that the plants fill.
constexpr float kFill = 0.9F;
// About how many of the organs' vertices are looked at when framing.
constexpr int64_t kFramingPoints = 100'000;

Vec3 ToVec3(const v1::Vector& v) {
  return {static_cast<float>(v.x()), static_cast<float>(v.y()), static_cast<float>(v.z())};
}

// Calls `visit` with points that outline the subject, or a small bush if there is none.
template <typename Visit>
void VisitSubject(const Model& model, std::optional<float> ground, const Visit& visit) {
  const size_t stride = model.TriangleCount() / kFramingPoints + 1;
  bool any = false;
  const auto add = [&](Vec3 point) {
    visit(Vec3{point.x, point.y, Max(point.z, ground.value_or(-INFINITY))});
    any = true;
  };
  for (const Group& group : model.groups) {
    if (group.obstacle_id > 0) continue;
    if (group.graph != nullptr) {
      for (const float side : {-0.01F, 0.01F}) add(group.graph->origin + Vec3{side, side, side});
    }
    for (const Batch& batch : group.batches) {
      for (const Tube& tube : batch.tubes) add(tube.tip.center);
      for (const Placement& place : batch.placements) {
        const std::vector<Vec3>& points = model.shapes[place.shape].surface.positions;
        const size_t step = group.graph != nullptr ? stride : 1;
        for (size_t i = 0; i < points.size(); i += step)
          add(place.position + place.orientation * points[i] * place.scale);
      }
    }
  }
  if (any) return;
  visit(Vec3{-0.5F, -0.5F, 0});
  visit(Vec3{0.5F, 0.5F, 1});
}

// Flat plants are best seen from above, and trees from the height of a person.
float DefaultElevation(Vec3 size) {
  const float flatness = Max(size.x, size.y) / Max(size.z, 1e-3F);
  const float upright =
      20 - 11 * SmoothStep(0.6F, 0.9F, size.z) - 7.5F * SmoothStep(1.2F, 2.6F, size.z);
  return Lerp(upright, 42, SmoothStep(1.4F, 5, flatness));
}

void Orient(Vec3 forward, float azimuth, Pinhole& pinhole) {
  pinhole.forward = forward;
  const Vec3 level = Cross(forward, UnitZ());
  pinhole.right =
      Length(level) > 1e-4F ? Normalized(level) : Vec3{-sinf(azimuth), cosf(azimuth), 0};
  pinhole.up = Cross(pinhole.right, forward);
}

}  // namespace

absl::StatusOr<Pinhole> AimCamera(const v1::Camera& camera, const Model& model,
                                  std::optional<float> ground, int width, int height) {
  Box bounds;
  VisitSubject(model, ground, [&bounds](Vec3 point) { bounds.Add(point); });
  const Vec3 target = camera.has_target() ? ToVec3(camera.target()) : bounds.center();
  const float azimuth = Radians(camera.azimuth_deg());
  Pinhole pinhole{.width = width,
                  .height = height,
                  .focal_pixels = height / 2.F / tanf(Radians(camera.fov_deg()) / 2)};
  if (camera.has_position()) {
    pinhole.position = ToVec3(camera.position());
    if (Length(target - pinhole.position) < 1e-6F) {
      return absl::InvalidArgumentError(
          "camera.position is the point that it looks at; move it or camera.target");
    }
    Orient(Normalized(target - pinhole.position), azimuth, pinhole);
    return pinhole;
  }
  const float elevation = Radians(camera.has_elevation_deg() ? camera.elevation_deg()
                                                             : DefaultElevation(bounds.size()));
  Orient(-Vec3{cosf(azimuth) * cosf(elevation), sinf(azimuth) * cosf(elevation), sinf(elevation)},
         azimuth, pinhole);

  // Slide each of the four sides of the view inwards until it touches a point. `touch` holds
  // where they then cross the plane of the target.
  const Vec3 slope = Vec3{1.F * width, 1.F * height, 0} * (kFill / 2 / pinhole.focal_pixels);
  Box touch;
  VisitSubject(model, ground, [&](Vec3 point) {
    const Vec3 across = {Dot(point - target, pinhole.right), Dot(point - target, pinhole.up), 0};
    const Vec3 spread = slope * Dot(target - point, pinhole.forward);
    touch.low = Min(touch.low, across - spread);
    touch.high = Max(touch.high, across + spread);
  });
  const Vec3 shift = camera.has_target() ? Vec3{} : (touch.low + touch.high) / 2;
  const Vec3 half = Max(touch.high - shift, shift - touch.low);
  const float distance = Max(Max(half.x / slope.x, half.y / slope.y), 0.01F) / camera.zoom();
  pinhole.position =
      target + pinhole.right * shift.x + pinhole.up * shift.y - pinhole.forward * distance;
  return pinhole;
}

}  // namespace sapwood
