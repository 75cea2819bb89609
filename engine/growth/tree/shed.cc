// Light, sugar and shedding.
#include "engine/core/executor.h"
#include "engine/growth/tree/cycle.h"
#include "engine/growth/tree/equations.h"

namespace sapwood::tree {
namespace {

constexpr size_t kGrain = 4096;

// The height below which a tree keeps no foliage. It rises with a young tree, and away from the
// trunk, and each axis has its own, so that the underside of the crown is ragged and rounded.
class CrownBase {
 public:
  CrownBase(const Traits& traits, const State& state) : slope_(traits.crown_base_slope) {
    float height = 0;
    for (const Node& node : state.nodes) height = Max(height, node.tip.z);
    height_ = Min(traits.crown_base, height * 0.55F * SmoothStep(0, 2 * traits.crown_base, height));
    if (height_ < traits.crown_base) slope_ *= height_ / traits.crown_base;
  }

  // The share of its light that a node keeps.
  float Keeps(const Node& node) const {
    if (node.order == 0 || height_ == 0) return 1;
    const float line = height_ + slope_ * sqrtf(node.tip.x * node.tip.x + node.tip.y * node.tip.y);
    const float blur = Min(0.5F * line, 1.5F);
    return SmoothStep(-blur, blur, node.tip.z - line + blur * (node.phase / 255.0F - 0.5F));
  }

  bool Drops(const Node& limb, float start_height) const {
    return limb.order == 1 && start_height < height_ * (0.9F + limb.phase * (0.2F / 255));
  }

 private:
  float height_;
  float slope_;
};

}  // namespace

void FeedAndShed(const Traits& traits, Vec3 origin, const LocalLight& light, State& state) {
  const std::vector<Node>& nodes = state.nodes;
  const CrownBase crown_base(traits, state);
  const auto light_at = [&](int32_t row) {
    return crown_base.Keeps(nodes[row]) * light.At(origin + nodes[row].tip);
  };

  // Every bud of a young node transpires, asleep or not. `sugar` starts as that light.
  std::vector<float> sugar(nodes.size());
  Flow flow(nodes, traits.xylem_flow);
  ParallelRanges(nodes.size(), kGrain, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; ++row) {
      if (nodes[row].age != 0) continue;
      sugar[row] = traits.leaf_number * light_at(row);
      flow.AddDemand(row, /*apical=*/false, sugar[row]);
    }
  });
  // The others that are awake: apices, and buds that pruning woke on old wood.
  const auto counts_apart = [&nodes](const Bud& bud) {
    return bud.apical != 0 || nodes[bud.node].age != 0;
  };
  for (Bud& bud : state.buds) {
    if (bud.node == kNoRow) continue;
    bud.sugar = counts_apart(bud) ? light_at(bud.node) : sugar[bud.node] / traits.leaf_number;
    if (counts_apart(bud)) flow.AddDemand(bud.node, bud.apical != 0, bud.sugar);
  }
  flow.Solve();

  // Equation 10.
  for (size_t row = 0; row < nodes.size(); ++row)
    sugar[row] *= Min(1, flow.Supply(row, /*apical=*/false));
  for (Bud& bud : state.buds) {
    if (bud.node == kNoRow) continue;
    bud.sugar *= Min(1, flow.Supply(bud.node, bud.apical != 0));
    if (counts_apart(bud)) sugar[bud.node] += bud.sugar;
  }

  std::vector<float> carried(nodes.size(), 1);
  std::vector<uint8_t> gone(nodes.size());
  for (size_t row = nodes.size(); row-- > 0;) {
    const Node& node = nodes[row];
    if (node.parent == kNoRow) continue;
    sugar[node.parent] += sugar[row];
    carried[node.parent] += carried[row];
    gone[row] = node.continues == 0 &&
                (IsShed(sugar[row], carried[row], traits.node_number, traits.shedding_rate) ||
                 crown_base.Drops(node, nodes[node.parent].tip.z));
  }
  RemoveNodes(std::move(gone), state);
  ParallelRanges(state.buds.size(), kGrain, [&](size_t begin, size_t end) {
    for (Bud& bud : std::span(state.buds).subspan(begin, end - begin)) {
      if (bud.node != kNoRow && bud.sugar * traits.node_number >= 1)
        bud.light = light.Direction(origin + nodes[bud.node].tip);
    }
  });
}

void RemoveNodes(std::vector<uint8_t> gone, State& state) {
  std::vector<int32_t> moved_to(state.nodes.size(), kNoRow);
  int32_t kept = 0;
  for (size_t row = 0; row < gone.size(); ++row) {
    Node& node = state.nodes[row];
    if (node.parent != kNoRow) {
      gone[row] |= gone[node.parent];
      node.parent = moved_to[node.parent];
    }
    if (gone[row] != 0) continue;
    moved_to[row] = kept;
    state.nodes[kept++] = node;
  }
  state.nodes.resize(kept);
  std::erase_if(state.buds,
                [&gone](const Bud& bud) { return bud.node != kNoRow && gone[bud.node] != 0; });
  for (Bud& bud : state.buds) {
    if (bud.node != kNoRow) bud.node = moved_to[bud.node];
  }
}

}  // namespace sapwood::tree
