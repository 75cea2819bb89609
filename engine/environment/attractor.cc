#include "engine/environment/attractor.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "engine/environment/cone.h"
#include "engine/environment/shapes.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

constexpr size_t kMaxPoints = 100'000;

}  // namespace

absl::StatusOr<Attractor> Attractor::Create(const v1::Attraction& attraction) {
  auto points = std::make_shared<SpatialHash<Vec3>>(attraction.distance_m());
  for (const v1::Vector& point : attraction.points()) points->Add(ToVec3(point), ToVec3(point));
  size_t count = attraction.points_size();
  for (const v1::PointLine& line : attraction.lines()) {
    const Vec3 start = ToVec3(line.start());
    const Vec3 end = ToVec3(line.end());
    const int gaps =
        std::max(1, static_cast<int>(std::ceil(Length(end - start) / line.spacing_m())));
    count += gaps + 1;
    if (count > kMaxPoints) {
      return absl::ResourceExhaustedError(
          absl::StrCat("an attraction has more than ", kMaxPoints, " points; widen spacing_m"));
    }
    for (int i = 0; i <= gaps; ++i) {
      const Vec3 point = Lerp(start, end, static_cast<float>(i) / gaps);
      points->Add(point, point);
    }
  }
  Attractor attractor;
  attractor.points_ = std::move(points);
  attractor.shoot_types_.assign(attraction.shoot_types().begin(), attraction.shoot_types().end());
  attractor.cos_half_angle_ = cosf(Radians(attraction.half_angle_deg()));
  attractor.distance_ = attraction.distance_m();
  attractor.inertia_ = attraction.inertia();
  return attractor;
}

bool Attractor::Attracts(const std::string& shoot_type) const {
  return shoot_types_.empty() ||
         std::any_of(shoot_types_.begin(), shoot_types_.end(),
                     [&](const std::string& name) { return SameName(name, shoot_type); });
}

std::optional<Vec3> Attractor::Steer(Vec3 tip, Vec3 direction, float step) const {
  std::tuple<float, float, float, float> best(INFINITY, 0, 0, 0);  // The coordinates break ties.
  points_->ForEachNear(tip, distance_, [&](Vec3 point) {
    const Vec3 to = point - tip;
    const float length = Length(to);
    if (length < step || length > distance_ || Dot(to, direction) < cos_half_angle_ * length)
      return;
    best = std::min(best, {length, to.x, to.y, to.z});
  });
  const auto [length, x, y, z] = best;
  if (length == INFINITY) return std::nullopt;
  return TurnTowards(direction, Vec3{x, y, z} / length, 1 - inertia_);
}

}  // namespace sapwood
