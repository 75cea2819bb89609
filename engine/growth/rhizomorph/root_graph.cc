// Roots as parts of a plant's graph: how thick they are, their fine roots, and cuts.
#include <algorithm>

#include "engine/growth/rhizomorph/root_system.h"
#include "engine/growth/rhizomorph/traced_roots.h"

namespace sapwood::rhizomorph {
namespace {

float StemDiameter(const Nodes& nodes) {
  float radius = 0;
  for (size_t row = 0; row < nodes.size(); ++row) {
    if (nodes.parent[row] == kNoRow && nodes.kind[row] == PartKind::kStem)
      radius = Max(radius, nodes.radius[row]);
  }
  return 2 * radius;
}

// The pipe model counts only the tips that are drawn, so its girths are raised to the power that
// makes the collar as thick as the stem. Fibrous roots have no wood to thicken with.
class Girth {
 public:
  Girth(const v1::Roots& traits, const System& roots, float stem)
      : tip_(traits.tip_diameter()), drawn_tip_(tip_) {
    constexpr float kSteepest = 2.5F;
    if (IsTraced(roots) || stem == 0) return;
    const Segment& collar = roots.segments[0];
    collar_radius_ = stem / 2;
    drawn_tip_ = Clamp(0.4F * stem, tip_ / 3, tip_);
    power_ = Clamp(logf(stem / drawn_tip_) / Max(logf(collar.diameter / tip_), 1e-3F), 0.1F,
                   traits.type() == v1::ROOT_TYPE_FIBROUS ? 1 : kSteepest);
  }

  float Radius(const Segment& segment) const {
    if (segment.parent == kNoRow && collar_radius_ > 0) return collar_radius_;
    const float tips = segment.diameter / tip_;
    return drawn_tip_ / 2 * (tips == 1 || power_ == 1 ? tips : powf(tips, power_));
  }
  float fine_radius() const { return drawn_tip_ / 4; }

 private:
  float tip_;
  float drawn_tip_;
  float power_ = 1;
  float collar_radius_ = 0;
};

// From the end of a segment. None may break the surface.
Vec3 FineRoot(const Segment& segment, float internode, Vec3 ground_normal, bool flared,
              Random random) {
  const auto draw = [&random](int name, float low, float high) {
    return random.For(name).Uniform(low, high);
  };
  Vec3 root;
  if (flared) {
    const Vec3 any{draw(0, -1, 1), draw(1, -1, 1), draw(2, -1, 1)};
    root = Normalized(Cross(segment.direction, any) + segment.direction * 0.25F) *
           (internode * draw(3, 0.4F, 1.3F));
  } else {
    root = BudDirection(segment, 1, draw(0, 1, 1.6F)) * (internode * draw(1, 0.6F, 1.6F));
  }
  if (Dot(segment.end + root, ground_normal) <= 0) return root;
  return root - ground_normal * (2 * Max(0, Dot(root, ground_normal)));
}

// Fills rows at the end of a graph. A field's roots are attached anew after every step, and their
// places are known, so this spares them PlantGraph::AddNode's posing.
class RootRows {
 public:
  RootRows(PlantGraph& graph, size_t count, int style)
      : nodes_(graph.nodes), origin_(graph.origin), next_(static_cast<int32_t>(nodes_.size())) {
    const size_t size = nodes_.size() + count;
    nodes_.kind.resize(size, PartKind::kRoot);
    nodes_.style.resize(size, style);
    nodes_.attach.resize(size, 1);
    nodes_.water.resize(size, 1);
    Nodes::Columns(nodes_, [size](std::string_view, auto& column) { column.resize(size); });
  }

  // `base` is from the plant's.
  int32_t Add(const Segment& segment, int32_t parent, Vec3 base, float radius) {
    const int32_t row = next_++;
    const Quat frame = FrameOf(segment);
    nodes_.id[row] = segment.id;
    nodes_.parent[row] = parent;
    nodes_.shoot[row] = segment.axis;
    nodes_.continues[row] = segment.continues;
    nodes_.birth_day[row] = segment.birth_day;
    nodes_.rotation[row] = parent == kNoRow ? frame : Inverse(nodes_.orientation[parent]) * frame;
    nodes_.length[row] = Max(segment.length, 1e-5F);
    nodes_.radius[row] = radius;
    nodes_.base[row] = origin_ + base;
    nodes_.orientation[row] = frame;
    return row;
  }

 private:
  Nodes& nodes_;
  Vec3 origin_;
  int32_t next_;
};

}  // namespace

bool RootSystem::HasFineRoot(const v1::Roots& traits, const Segment& segment) const {
  return segment.is_tip == 0 && segment.stripped == 0 && segment.depth > 3 &&
         segment.diameter < 5 * traits.tip_diameter() &&
         Random::FromKey(key_).For(~segment.id).Chance(traits.fine_roots());
}

void RootSystem::Attach(const v1::Roots& traits, int style, PlantGraph& graph) const {
  const std::vector<Segment>& segments = system_.segments;
  if (segments.empty()) return;
  std::vector<uint8_t> bears(segments.size());
  std::ranges::transform(segments, bears.begin(),
                         [&](const Segment& segment) { return HasFineRoot(traits, segment); });
  const Girth girth(traits, system_, flared_ ? StemDiameter(graph.nodes) : 0);
  RootRows added(graph, segments.size() + std::ranges::count(bears, 1), style);
  std::vector<int32_t> rows(segments.size());
  const ShootId next_shoot_id = graph.next_shoot_id;
  for (size_t i = 0; i < segments.size(); ++i) {
    const Segment& segment = segments[i];
    if (segment.continues == 0) {
      graph.next_shoot_id = segment.axis;
      graph.AddShoot(segment.order, segment.order == 0 ? 0 : 1);
    }
    rows[i] = segment.parent == kNoRow
                  ? added.Add(segment, kNoRow, {}, girth.Radius(segment))
                  : added.Add(segment, rows[segment.parent], segments[segment.parent].end,
                              girth.Radius(segment));
    if (bears[i] == 0) continue;
    // Fine roots take no part in the signals, so they need no state.
    const Vec3 fine = FineRoot(segment, traits.internode_length(), ground_normal_, flared_,
                               Random::FromKey(key_).For(~segment.id));
    added.Add({.id = segment.id + 1,
               .axis = segment.axis,
               .direction = Normalized(fine),
               .length = Length(fine),
               .birth_day = segment.birth_day},
              rows[i], segment.end, girth.fine_radius());
  }
  graph.next_shoot_id = next_shoot_id;
}

void RootSystem::Detach(PlantGraph& graph) {
  const auto truncate = []<typename Table>(Table& table) {
    const size_t kept = std::ranges::lower_bound(table.id, kFirstRootId) - table.id.begin();
    Table::Columns(table, [kept](std::string_view, auto& column) { column.resize(kept); });
  };
  truncate(graph.nodes);
  truncate(graph.shoots);
}

void RootSystem::FollowCut(const v1::Roots& traits, const PlantGraph& graph) {
  constexpr int kBudsOfAStump = 2;
  if (system_.segments.empty()) return;
  // The collar replaces each root that it loses.
  int collar_buds = system_.segments[0].buds;
  for (Segment& segment : system_.segments) {
    if (HasFineRoot(traits, segment) && graph.FindNode(segment.id + 1) == kNoRow)
      segment.stripped = 1;
    if (segment.parent == 0 && graph.FindNode(segment.id) == kNoRow) ++collar_buds;
  }
  system_.FollowCut(graph, kBudsOfAStump);
  if (!system_.segments.empty()) system_.segments[0].buds = std::min(collar_buds, 255);
}

}  // namespace sapwood::rhizomorph
