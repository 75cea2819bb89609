#include "engine/morphometrics/landmarks.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"

namespace sapwood::morphometrics {
namespace {

// Positive if `b` lies to the left of the line from `from` through `a`.
double Side(Point from, Point a, Point b) { return std::imag(std::conj(a - from) * (b - from)); }

// Quickhull: appends the hull's corners on the left of the chord, in order, and then `to`.
void AppendHull(Point from, Point to, std::vector<Point> points, std::vector<Point>& hull) {
  std::erase_if(points, [&](Point point) { return Side(from, to, point) <= 1e-12; });
  if (points.empty()) return hull.push_back(to);
  const Point furthest =
      std::ranges::max(points, {}, [&](Point point) { return Side(from, to, point); });
  AppendHull(from, furthest, points, hull);
  AppendHull(furthest, to, std::move(points), hull);
}

// Spaces the landmarks between `first` and `last` evenly along the hull on the left of those two.
void SpaceAlongHull(const std::vector<Point>& points, int first, int last, Outline& outline) {
  std::vector<Point> hull = {outline[first]};
  AppendHull(outline[first], outline[last], points, hull);
  std::vector<double> along = {0};
  for (size_t i = 1; i < hull.size(); ++i)
    along.push_back(along.back() + std::abs(hull[i] - hull[i - 1]));
  size_t corner = 1;
  for (int i = first + 1; i < last; ++i) {
    const double wanted = along.back() * (i - first) / (last - first);
    while (along[corner] < wanted) ++corner;
    outline[i] = hull[corner] + (hull[corner - 1] - hull[corner]) *
                                    ((along[corner] - wanted) /
                                     std::max(along[corner] - along[corner - 1], 1e-300));
  }
}

// The rows of the main stem, up to the one that bears the first limb; half of it if none does.
std::vector<size_t> BareStem(const Nodes& nodes) {
  std::vector<size_t> stem;
  size_t bare = SIZE_MAX;
  for (size_t row = 0; row < nodes.size(); ++row) {
    if (nodes.kind[row] != PartKind::kStem) continue;
    const auto parent = std::ranges::lower_bound(stem, static_cast<size_t>(nodes.parent[row]));
    const bool on_stem = parent != stem.end() && *parent == static_cast<size_t>(nodes.parent[row]);
    if (on_stem && nodes.continues[row] == 0)
      bare = std::min<size_t>(bare, parent - stem.begin() + 1);
    if (stem.empty() || (on_stem && nodes.continues[row] != 0)) stem.push_back(row);
  }
  stem.resize(bare == SIZE_MAX ? (stem.size() + 1) / 2 : bare);
  return stem;
}

}  // namespace

absl::StatusOr<Outline> FindLandmarks(const PlantGraph& graph, const View& view) {
  const Nodes& nodes = graph.nodes;
  const Quat to_camera = AxisAngle(UnitZ(), -view.azimuth);  // Which then stands along +x.
  const auto project = [&](Vec3 point, float aside) {
    const Vec3 local = to_camera * (point - graph.origin);
    const double zoom = view.distance ? *view.distance / (*view.distance - local.x) : 1;
    return Point((local.y + aside) * zoom, view.height + (local.z - view.height) * zoom);
  };
  const std::vector<size_t> stem = BareStem(nodes);
  std::vector<Point> tips;  // Of the crown.
  for (size_t row = 0; row < nodes.size(); ++row) {
    if (nodes.kind[row] != PartKind::kStem || std::ranges::binary_search(stem, row)) continue;
    const float reach = (to_camera * (nodes.tip(row) - graph.origin)).x;
    if (view.distance && reach > 0.95F * *view.distance) {
      return absl::InvalidArgumentError(
          absl::StrCat("the crown reaches the camera at ", *view.distance, " m; move it back"));
    }
    tips.push_back(project(nodes.tip(row), 0));
  }
  if (tips.empty())
    return absl::FailedPreconditionError("it has too little stem to have an outline");

  const size_t middle = stem[stem.size() / 2];
  const std::array<std::pair<Vec3, size_t>, kFirstLimb> levels = {
      {{graph.origin, stem[0]},
       {stem.size() % 2 == 0 ? nodes.base[middle]
                             : Lerp(nodes.base[middle], nodes.tip(middle), 0.5F),
        middle},
       {nodes.tip(stem.back()), stem.back()}}};
  Outline outline;
  outline[0] = project(graph.origin, 0);
  outline[kTop] = std::ranges::max(tips, {}, [](Point tip) { return tip.imag(); });
  for (int i = 1; i <= kFirstLimb; ++i) {
    const auto& [center, row] = levels[i - 1];
    outline[i] = project(center, -nodes.radius[row]);
    outline[Opposite(i)] = project(center, nodes.radius[row]);
  }
  SpaceAlongHull(tips, kFirstLimb, kTop, outline);
  SpaceAlongHull(tips, kTop, Opposite(kFirstLimb), outline);
  return outline;
}

}  // namespace sapwood::morphometrics
