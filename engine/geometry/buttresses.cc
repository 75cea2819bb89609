#include "engine/geometry/buttresses.h"

#include <algorithm>

#include "sapwood/v1/appearance.pb.h"

namespace sapwood {
namespace {

// In radii of the trunk.
constexpr float kHeight = 1.5F;
constexpr float kReach = 3;
constexpr float kLeastRadius = 0.6F;  // Of a root from the collar, where it starts.
constexpr float kGreatestRadius = 0.85F;
constexpr float kOverlap = 0.03F;  // Of the primary and the trunk.

constexpr float kSwelling = 1.2F;
constexpr float kLeastNearnessOfBark = 0.15F;

}  // namespace

Buttresses::Buttresses(const PlantGraph& graph, const std::vector<Library::Stem>& stems)
    : graph_(graph) {
  const Nodes& nodes = graph.nodes;
  for (int32_t row = 0; row < std::ssize(nodes.id); ++row) {
    const int32_t parent = nodes.parent[row];
    if (nodes.kind[row] == PartKind::kRoot) {
      if (parent == kNoRow) primary_ = nodes.shoot[row];
      if (parent != kNoRow && nodes.parent[parent] == kNoRow)
        from_collar_.push_back(nodes.shoot[row]);
    } else if (parent == kNoRow && nodes.radius[row] > radius_) {
      radius_ = nodes.radius[row];
      flare_ = stems[nodes.style[row] % stems.size()].style->flare();
      trunk_ = flare_ > 0 ? row : kNoRow;
    }
  }
}

float Buttresses::Nearness(Vec3 point) const {
  return expf(-Length(point - graph_.origin) / (kReach * radius_));
}

int32_t Buttresses::StyledLike(int32_t row) const {
  const Nodes& nodes = graph_.nodes;
  return Reaches(row) && Nearness(nodes.base[row]) > kLeastNearnessOfBark ? trunk_ : row;
}

float Buttresses::Radius(int32_t row) const {
  const Nodes& nodes = graph_.nodes;
  const float own = nodes.radius[row];
  const float near = Nearness(nodes.base[row]);
  // The primary starts as wide as the foot of the trunk.
  if (IsPrimary(row)) return Max(own, Lerp(own, radius_ * (1 + flare_), near * near));
  const float least =
      std::ranges::count(from_collar_, nodes.shoot[row]) > 0 ? kLeastRadius * radius_ * near : 0;
  return Max(Clamp(kGreatestRadius * radius_, own, own * (1 + kSwelling * near)), least);
}

float Buttresses::Lift(int32_t row, Vec3 point) const {
  return (IsPrimary(row) ? kOverlap : kHeight) * radius_ * Nearness(point);
}

}  // namespace sapwood
