// From the grower's records to the plant graph: wood, and the leaves of the season.
#include "engine/core/executor.h"
#include "engine/growth/tree/calendar.h"
#include "engine/growth/tree/equations.h"
#include "engine/growth/tree/tree_grower.h"
#include "engine/growth/twig_leaf.h"

namespace sapwood::tree {
namespace {

constexpr float kUnfoldingDays = 25;

// Returns the graph's row for each node, having removed shed stems and added new ones.
std::vector<int32_t> MatchStems(const Rules& rules, const State& state,
                                std::span<const Quat> frames, PlantGraph& graph) {
  graph.organs = {};
  std::vector<int32_t> shed;
  size_t known = 0;
  for (size_t row = 0; row < graph.nodes.size(); ++row) {
    if (known < state.nodes.size() && state.nodes[known].id == graph.nodes.id[row]) {
      ++known;
    } else if (graph.nodes.kind[row] == PartKind::kStem) {
      shed.push_back(row);
    }
  }
  if (!shed.empty()) graph.Remove(shed, {});

  std::vector<int32_t> rows;
  rows.reserve(state.nodes.size());
  for (size_t row = 0; row < graph.nodes.size(); ++row) {
    if (graph.nodes.kind[row] == PartKind::kStem) rows.push_back(row);
  }
  Nodes::Columns(graph.nodes,
                 [&state](std::string_view, auto& column) { column.reserve(state.nodes.size()); });
  // The ids were set aside as the nodes grew.
  const PartId next_part_id = graph.next_part_id;
  const ShootId next_shoot_id = graph.next_shoot_id;
  for (const Node& node : std::span(state.nodes).subspan(known)) {
    graph.next_part_id = node.id;
    graph.next_shoot_id = node.shoot;
    if (node.continues == 0) graph.AddShoot(node.order, node.order == 0 ? 0 : 1);
    const bool at_base = node.parent == kNoRow;
    rows.push_back(graph.AddNode(
        {.parent = at_base ? kNoRow : rows[node.parent],
         .shoot = node.shoot,
         .continues = node.continues != 0,
         .style = static_cast<uint8_t>(rules.style),
         .birth_day = static_cast<float>(Budburst(node.year)),
         .rotation = Inverse(at_base ? Quat{} : frames[node.parent]) * frames[rows.size()]}));
  }
  graph.next_part_id = next_part_id;
  graph.next_shoot_id = next_shoot_id;
  return rows;
}

// This year's shoots lengthen from the base up, as a telescope does.
float Grown(const State& state, const Node& node, float extension) {
  if (node.year != state.trunk.year) return 1;
  return Max(SmoothStep(0, 0.4F, extension - 0.6F * node.place / 255), 0.01F);
}

class LeafPlacer {
 public:
  LeafPlacer(const Rules& rules, const State& state, double age)
      : rules_(rules),
        state_(state),
        foliage_(rules.model().foliage()),
        extension_(Extension(state.trunk.year, age)),
        unfolded_(foliage_.evergreen()
                      ? 1
                      : Clamp((age - Budburst(state.trunk.year)) / kUnfoldingDays, 0.01F, 1)),
        autumn_(foliage_.evergreen() ? 0 : Autumn(state.trunk.year, age)) {}

  bool Bears(const Node& node) const {
    return node.age < foliage_.years() && node.stripped == 0 &&
           node.id / 2 % foliage_.node_interval() == 0 &&
           (autumn_ == 0 || autumn_ <= DiceOf(node).random().For(0).Uniform(0.7F, 0.999F));
  }

  NewOrgan LeafOf(const Node& node, Quat frame) const {
    const Dice dice = DiceOf(node);
    const bool is_new = !foliage_.evergreen() || node.year == state_.trunk.year;
    NewOrgan leaf = TwigLeaf(foliage_, dice, frame);
    leaf.prototype = *rules_.leaf;
    leaf.birth_day = Budburst(is_new ? state_.trunk.year : node.year);
    leaf.scale *= Min(Grown(state_, node, extension_), unfolded_);
    leaf.maturity =
        (is_new ? extension_ : 1) + Min(1, autumn_ * dice.random().For(2).Uniform(1, 1.8F));
    return leaf;
  }

 private:
  Dice DiceOf(const Node& node) const {
    return {rules_.species->numbers, Random::FromKey(state_.trunk.key).For(~uint64_t{node.id}),
            static_cast<int>(state_.trunk.year)};
  }

  const Rules& rules_;
  const State& state_;
  const v1::TreeFoliage& foliage_;
  float extension_;
  float unfolded_;
  float autumn_;
};

template <typename Body>
void ForEachIndex(size_t count, const Body& body) {
  ParallelRanges(count, 4096, [&body](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) body(i);
  });
}

void AddLeaves(const LeafPlacer& placer, const State& state, std::span<const Quat> frames,
               std::span<const int32_t> rows, PlantGraph& graph) {
  std::vector<size_t> bearers;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (placer.Bears(state.nodes[i])) bearers.push_back(i);
  }
  std::vector<NewOrgan> leaves(bearers.size());
  ForEachIndex(leaves.size(), [&](size_t i) {
    leaves[i] = placer.LeafOf(state.nodes[bearers[i]], frames[bearers[i]]);
  });
  Organs::Columns(graph.organs,
                  [&leaves](std::string_view, auto& column) { column.reserve(leaves.size()); });
  const PartId next_part_id = graph.next_part_id;
  for (size_t i = 0; i < leaves.size(); ++i) {
    leaves[i].node = rows[bearers[i]];
    graph.next_part_id = state.nodes[bearers[i]].id + 1;
    graph.AddOrgan(leaves[i]);
  }
  graph.next_part_id = next_part_id;
}

}  // namespace

void Publish(const Rules& rules, const State& state, double age, PlantGraph& graph) {
  std::vector<Quat> frames(state.nodes.size());
  ForEachIndex(frames.size(), [&](size_t i) {
    frames[i] = RotationBetween(UnitZ(), state.DirectionOf(state.nodes[i]));
  });
  const std::vector<int32_t> rows = MatchStems(rules, state, frames, graph);
  const Traits traits(*rules.species, state.trunk);
  const float extension = Extension(state.trunk.year, age);
  ForEachIndex(rows.size(), [&](size_t i) {
    const Node& node = state.nodes[i];
    graph.nodes.length[rows[i]] =
        Length(node.tip - state.BaseOf(node)) * Grown(state, node, extension);
    graph.nodes.radius[rows[i]] =
        PipeDiameter(Max(node.made - node.gained * (1 - extension), 0.05F), traits.initial_diameter,
                     traits.girth_exponent) /
        2;
  });
  graph.PoseAtRest();
  if (rules.leaf) AddLeaves(LeafPlacer(rules, state, age), state, frames, rows, graph);
}

}  // namespace sapwood::tree
