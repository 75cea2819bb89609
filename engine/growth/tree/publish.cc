// From the grower's records to the plant graph: wood, and the leaves of the season.
#include "engine/core/executor.h"
#include "engine/growth/tree/calendar.h"
#include "engine/growth/tree/equations.h"
#include "engine/growth/tree/tree_grower.h"

namespace sapwood::tree {
namespace {

constexpr float kUnfoldingDays = 25;

Quat FrameOf(const State& state, const Node& node) {
  return RotationBetween(UnitZ(), state.DirectionOf(node));
}

// Returns the graph's row for each node, having removed shed stems and added new ones.
std::vector<int32_t> MatchStems(const Rules& rules, const State& state, PlantGraph& graph) {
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
         .rotation = Inverse(at_base ? Quat{} : FrameOf(state, state.nodes[node.parent])) *
                     FrameOf(state, node)}));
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

  void Add(const Node& node, int32_t row, PlantGraph& graph) const {
    if (node.age >= foliage_.years() || node.stripped != 0 ||
        node.id / 2 % foliage_.node_interval() != 0)
      return;
    const Dice dice(rules_.species->numbers,
                    Random::FromKey(state_.trunk.key).For(~uint64_t{node.id}), state_.trunk.year);
    if (autumn_ > dice.random().For(0).Uniform(0.7F, 0.999F)) return;

    const Quat frame = FrameOf(state_, node);
    Quat leaf = frame * AxisAngle(UnitZ(), dice.random().For(1).Uniform(0, 2 * kPi)) *
                AxisAngle(UnitY(), Radians(dice(foliage_.pitch()) - 90));
    // Rolling about its own axis keeps a needle spray on its twig.
    const Vec3 up = Inverse(leaf) * UnitZ();
    leaf = leaf * AxisAngle(UnitX(), dice(foliage_.level()) * atan2f(-up.y, up.z));
    const Vec3 axis = leaf * UnitX();
    leaf = RotationBetween(axis, Turn(axis, -UnitZ(), dice(foliage_.droop()))) * leaf;

    const float grown = Min(Grown(state_, node, extension_), unfolded_);
    const bool is_new = !foliage_.evergreen() || node.year == state_.trunk.year;
    graph.next_part_id = node.id + 1;
    graph.AddOrgan(
        {.node = row,
         .prototype = static_cast<uint8_t>(*rules_.leaf),
         .variant = static_cast<uint8_t>(dice.random().key()),
         .birth_day = static_cast<float>(Budburst(is_new ? state_.trunk.year : node.year)),
         .attach = 0.5F,
         .rotation = Normalized(Inverse(frame) * leaf),
         .scale = dice(foliage_.prototype_scale()) * grown,
         .maturity =
             (is_new ? extension_ : 1) + Min(1, autumn_ * dice.random().For(2).Uniform(1, 1.8F))});
  }

 private:
  const Rules& rules_;
  const State& state_;
  const v1::TreeFoliage& foliage_;
  float extension_;
  float unfolded_;
  float autumn_;
};

}  // namespace

void Publish(const Rules& rules, const State& state, double age, PlantGraph& graph) {
  const std::vector<int32_t> rows = MatchStems(rules, state, graph);
  const Traits traits(*rules.species, state.trunk);
  const float extension = Extension(state.trunk.year, age);
  ParallelRanges(rows.size(), 8192, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const Node& node = state.nodes[i];
      graph.nodes.length[rows[i]] =
          Length(node.tip - state.BaseOf(node)) * Grown(state, node, extension);
      graph.nodes.radius[rows[i]] =
          PipeDiameter(Max(node.made - node.gained * (1 - extension), 0.05F),
                       traits.initial_diameter, traits.girth_exponent) /
          2;
    }
  });
  if (rules.leaf) {
    const PartId next_part_id = graph.next_part_id;
    const LeafPlacer leaves(rules, state, age);
    for (size_t i = 0; i < rows.size(); ++i) leaves.Add(state.nodes[i], rows[i], graph);
    graph.next_part_id = next_part_id;
  }
  graph.PoseAtRest();
}

}  // namespace sapwood::tree
