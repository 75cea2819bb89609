#include "engine/geometry/motion.h"

#include <cmath>

#include "engine/core/random.h"

namespace sapwood {
namespace {

// The share of the plant's age that a part takes to reach its full length.
constexpr float kGrowingShare = 0.14F;

float Phase(const Group& group, PartId id) { return Random(group.plant_id).For(id).Uniform(); }

}  // namespace

Limbs::Limbs(const Group& group) : group_(&group) {
  if (group.graph == nullptr) return;
  const Nodes& nodes = group.graph->nodes;
  float thickest = 1e-9F;
  for (const float radius : nodes.radius) thickest = Max(thickest, radius);
  for (size_t row = 0; row < nodes.size(); ++row) {
    const int32_t parent = nodes.parent[row];
    if (parent != kNoRow && nodes.continues[row] != 0) {
      limb_of_node_.push_back(limb_of_node_[parent]);
    } else {
      const float order = parent == kNoRow ? 0 : limbs_[limb_of_node_[parent]].order + 1;
      limb_of_node_.push_back(limbs_.size());
      limbs_.push_back(
          {nodes.base[row], order, nodes.radius[row] / thickest, 0, Phase(group, nodes.id[row])});
    }
    limbs_[limb_of_node_[row]].length += nodes.length[row];
  }
}

Limb Limbs::Of(const Batch& batch, size_t item) const {
  if (group_->graph == nullptr) return {};
  if (!batch.tubes.empty()) return limbs_[limb_of_node_[batch.tubes[item].base.row]];
  const Placement& organ = batch.placements[item];
  const Limb& stalk = limbs_[limb_of_node_[group_->graph->organs.node[organ.row]]];
  return {organ.position, stalk.order + 1, stalk.stiffness / 2, organ.scale,
          Phase(*group_, group_->part_id(batch, item))};
}

EarlierPlant::EarlierPlant(const Group& group, float share)
    : graph_(group.graph), age_(Max(group.age_days, 1)), day_(share * age_) {
  if (graph_ == nullptr) return;
  const Nodes& nodes = graph_->nodes;
  nodes_.reserve(nodes.size());
  for (size_t row = 0; row < nodes.size(); ++row) {
    const int32_t parent = nodes.parent[row];
    const float birth = Clamp(nodes.birth_day[row], 0, 0.99F * age_);
    const float lived = Clamp((day_ - birth) / (age_ - birth), 0, 1);
    const float length = Grown(birth);
    // Stems go on thickening all their lives; stalks do not.
    const bool thickens = nodes.kind[row] == PartKind::kStem || nodes.kind[row] == PartKind::kRoot;
    nodes_.push_back({parent == kNoRow ? nodes.base[row] : Carried(parent, nodes.base[row]), length,
                      thickens ? powf(lived, 0.7F) : length});
  }
}

float EarlierPlant::Grown(float birth_day) const {
  const float birth = Clamp(birth_day, 0, 0.99F * age_);
  return Clamp((day_ - birth) / Min(kGrowingShare * age_, age_ - birth), 0, 1);
}

Vec3 EarlierPlant::Carried(int32_t row, Vec3 point) const {
  return nodes_[row].base + (point - graph_->nodes.base[row]) * nodes_[row].length;
}

Batch EarlierPlant::Parts(const Piece& piece) const {
  const Batch& now = *piece.batch;
  Batch then{now.material, now.kind};
  for (uint32_t item = piece.begin; item < piece.end; ++item) {
    if (now.tubes.empty()) {
      Placement& organ = then.placements.emplace_back(now.placements[item]);
      if (graph_ == nullptr) continue;
      const int32_t node = graph_->organs.node[organ.row];
      organ.position = Carried(node, organ.position);
      organ.scale *= Min(Grown(graph_->organs.birth_day[organ.row]), nodes_[node].length);
    } else {
      Tube& tube = then.tubes.emplace_back(now.tubes[item]);
      for (Ring* ring : {&tube.base, &tube.tip}) {
        ring->center = Carried(ring->row, ring->center);
        ring->radius *= nodes_[ring->row].girth;
      }
    }
  }
  return then;
}

}  // namespace sapwood
