#include "engine/render/camera.h"

#include <cmath>
#include <set>

#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "sapwood/v1/geometry.pb.h"

namespace sapwood {
namespace {

// The share of the picture's width or height that the plants fill.
constexpr float kFill = 0.9F;
// About how many of the organs' vertices are looked at when framing.
constexpr int64_t kFramingPoints = 100'000;

// A camera looks down on a field from at least this many times its height.
constexpr float kAboveCrop = 1.3F;
// With the default lens, the horizon is then near the top of the picture.
constexpr float kFieldElevationDeg = 12;

// Some plants of a model, or if `plant_ids` is empty, all of them with their trellises.
struct Subject {
  const Model& model;
  std::optional<float> ground;
  std::set<uint32_t> plant_ids;
};

// Calls `visit` with points that outline the subject, or a small bush if there is none.
template <typename Visit>
void VisitSubject(const Subject& subject, const Visit& visit) {
  const Model& model = subject.model;
  const size_t stride = model.TriangleCount() / kFramingPoints + 1;
  bool any = false;
  const auto add = [&](Vec3 point) {
    visit(Vec3{point.x, point.y, Max(point.z, subject.ground.value_or(-INFINITY))});
    any = true;
  };
  for (const Group& group : model.groups) {
    if (group.obstacle_id > 0) continue;
    if (!subject.plant_ids.empty() && !subject.plant_ids.contains(group.plant_id)) continue;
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
  for (int i = 0; model.plot && subject.plant_ids.empty() && i < 4; ++i) {
    const Vec3 half = {model.plot->size_x / 2, model.plot->size_y / 2, 0};
    add(Box{model.plot->center - half, model.plot->center + half}.corner(i));
  }
  if (any) return;
  visit(Vec3{-0.5F, -0.5F, 0});
  visit(Vec3{0.5F, 0.5F, 1});
}

// Flat plants are best seen from above, and trees from the height of a person.
float DefaultElevation(const Model& model, Vec3 size) {
  if (model.plot) return kFieldElevationDeg;
  const float flatness = Max(size.x, size.y) / Max(size.z, 1e-3F);
  const float upright =
      20 - 11 * SmoothStep(0.6F, 0.9F, size.z) - 7.5F * SmoothStep(1.2F, 2.6F, size.z);
  return Lerp(upright, 42, SmoothStep(1.4F, 5, flatness));
}

void Orient(Vec3 forward, const v1::Camera& camera, Pinhole& pinhole) {
  const float azimuth = Radians(camera.azimuth_deg());
  const Vec3 level = Cross(forward, UnitZ());
  const Vec3 right =
      Length(level) > 1e-4F ? Normalized(level) : Vec3{-sinf(azimuth), cosf(azimuth), 0};
  pinhole.forward = forward;
  pinhole.up = Normalized(Cross(AxisAngle(forward, Radians(camera.roll_deg())) * right, forward));
  pinhole.right = Cross(forward, pinhole.up);
}

Box BoundsOf(const Subject& subject) {
  Box bounds;
  VisitSubject(subject, [&bounds](Vec3 point) { bounds.Add(point); });
  return bounds;
}

// There is no outside to a field, so a camera that looks down on one backs out through its top.
float LeastDistance(const Subject& subject, Vec3 aim, Vec3 forward) {
  constexpr float kNearest = 0.01F;
  if (!subject.model.plot || forward.z > -0.1F) return kNearest;
  const Box crop = BoundsOf({subject.model, subject.ground});
  return Max((Lerp(crop.low.z, crop.high.z, kAboveCrop) - aim.z) / -forward.z, kNearest);
}

// Slides each of the four sides of the view inwards until it touches a point.
Vec3 FittingPosition(const v1::Camera& camera, const Subject& subject, Vec3 target,
                     const Pinhole& pinhole) {
  const Vec3 slope =
      Vec3{1.F * pinhole.width, 1.F * pinhole.height, 0} * (kFill / 2 / pinhole.focal_pixels);
  Box touch;  // Where the sides then cross the plane of the target.
  VisitSubject(subject, [&](Vec3 point) {
    const Vec3 across = {Dot(point - target, pinhole.right), Dot(point - target, pinhole.up), 0};
    const Vec3 spread = slope * Dot(target - point, pinhole.forward);
    touch.low = Min(touch.low, across - spread);
    touch.high = Max(touch.high, across + spread);
  });
  const Vec3 shift = camera.has_target() ? Vec3{} : (touch.low + touch.high) / 2;
  Vec3 half = Max(touch.high - shift, shift - touch.low);
  if (camera.view() == v1::CAMERA_VIEW_ROW_SIDE) half.x = 0;
  const Vec3 aim = target + pinhole.right * shift.x + pinhole.up * shift.y;
  const float distance =
      Max(Max(half.x / slope.x, half.y / slope.y), LeastDistance(subject, aim, pinhole.forward));
  return aim - pinhole.forward * static_cast<float>(distance / camera.zoom());
}

absl::Status CheckPlants(const Subject& subject) {
  std::set<uint32_t> missing = subject.plant_ids;
  for (const Group& group : subject.model.groups) {
    if (group.graph != nullptr) missing.erase(group.plant_id);
  }
  if (missing.empty()) return absl::OkStatus();
  return absl::NotFoundError(absl::StrCat("camera.plant_ids holds ", *missing.begin(),
                                          ", but no such plant is in the picture"));
}

}  // namespace

Box SubjectBounds(const Model& model, std::optional<float> ground) {
  return BoundsOf({model, ground});
}

absl::StatusOr<Pinhole> AimCamera(const v1::Camera& camera, const Model& model,
                                  std::optional<float> ground, int width, int height) {
  const Subject subject{model, ground, {camera.plant_ids().begin(), camera.plant_ids().end()}};
  RETURN_IF_ERROR(CheckPlants(subject));
  const Box bounds = BoundsOf(subject);
  const Vec3 target = camera.has_target() ? ToVec3(camera.target()) : bounds.center();
  Pinhole pinhole{.width = width,
                  .height = height,
                  .focal_pixels = height / 2.F / tanf(Radians(camera.fov_deg()) / 2)};
  if (camera.has_position()) {
    pinhole.position = ToVec3(camera.position());
    if (Length(target - pinhole.position) < 1e-6F) {
      return absl::InvalidArgumentError(
          "camera.position is the point that it looks at; move it or camera.target");
    }
    Orient(Normalized(target - pinhole.position), camera, pinhole);
  } else {
    const float azimuth = Radians(camera.azimuth_deg());
    const float elevation =
        Radians(camera.has_elevation_deg() ? camera.elevation_deg()
                                           : DefaultElevation(model, bounds.size()));
    Orient(-Vec3{cosf(azimuth) * cosf(elevation), sinf(azimuth) * cosf(elevation), sinf(elevation)},
           camera, pinhole);
    pinhole.position = camera.has_distance_m() ? target - pinhole.forward * camera.distance_m()
                                               : FittingPosition(camera, subject, target, pinhole);
  }
  pinhole.focus_depth = Dot(target - pinhole.position, pinhole.forward);
  return pinhole;
}

}  // namespace sapwood
