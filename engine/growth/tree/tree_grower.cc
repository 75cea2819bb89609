#include "engine/growth/tree/tree_grower.h"

#include "engine/growth/tree/calendar.h"
#include "engine/growth/twig_leaf.h"
#include "engine/plant/table.h"

namespace sapwood::tree {
namespace {

constexpr uint32_t kLastYear = 65'535;

// Each node that has been published is in the graph, in the same order and with the same parent.
bool Matches(const State& state, const PlantGraph& graph) {
  const Nodes& nodes = graph.nodes;
  size_t i = 0;
  std::vector<uint8_t> continued(state.nodes.size());
  for (size_t row = 0; row < nodes.size(); ++row) {
    if (nodes.kind[row] != PartKind::kStem) continue;
    if (i == state.nodes.size()) return false;
    const Node& node = state.nodes[i];
    const bool at_base = node.parent == kNoRow;
    if (node.id != nodes.id[row] || node.shoot != nodes.shoot[row] ||
        node.continues != nodes.continues[row] || node.made < node.gained ||
        node.id + 1 >= graph.next_part_id || at_base != (nodes.parent[row] == kNoRow) ||
        (!at_base && (static_cast<size_t>(node.parent) >= i ||
                      state.nodes[node.parent].id != nodes.id[nodes.parent[row]]))) {
      return false;
    }
    if (node.continues != 0) continued[node.parent] = 1;
    ++i;
  }
  return i == state.nodes.size() && std::ranges::all_of(state.buds, [&](const Bud& bud) {
           if (bud.sugar < 0 || bud.sugar > 1 || bud.apical > 1 || Length(bud.direction) > 2 ||
               Length(bud.side) > 2 || Length(bud.light) > 2)
             return false;
           return bud.node == kNoRow ? state.nodes.empty()
                                     : static_cast<size_t>(bud.node) < i &&
                                           (bud.apical == 0 || continued[bud.node]++ == 0);
         });
}

}  // namespace

Traits::Traits(const CompiledSpecies& species, const Trunk& trunk) {
  const v1::TreeModel& model = species.proto->tree_model();
  const Dice dice(species.numbers, Random::FromKey(trunk.key), trunk.year);
  leaf_number = dice.Count(model.leaf_number());
  node_number = dice.Count(model.node_number());
  divergence_angle = Radians(dice(model.divergence_angle()));
  branching_angle = Radians(dice(model.branching_angle()));
  internode_length = dice(model.internode_length());
  proprioception = dice(model.proprioception());
  lightsense = dice(model.lightsense());
  gravitropism = dice(model.gravitropism());
  shedding_rate = dice(model.shedding_rate());
  xylem_flow = dice(model.xylem_flow());
  apical_dominance = dice(model.apical_dominance());
  budding_rate = dice(model.budding_rate());
  acrotony = dice(model.acrotony());
  epitony = dice(model.epitony());
  acrotony_weight = dice(model.acrotony_weight());
  epitony_weight = dice(model.epitony_weight());
  initial_diameter = dice(model.initial_diameter());
  girth_exponent = dice(model.girth_exponent());
  wander = dice(model.wander());
  shade = dice(model.shade());
  crown_base = dice(model.crown_base());
  crown_base_slope = dice(model.crown_base_slope());
  slowing_age = dice(model.slowing_age());
  slowing_years = dice(model.slowing_years());
}

double TreeGrower::NextEvent() const {
  return state_.trunk.year < kLastYear && !state_.buds.empty() ? Budburst(state_.trunk.year + 1)
                                                               : kNever;
}

absl::Status TreeGrower::Advance(double age, PlantGraph& graph, const Surroundings& around) {
  // The world stops at each budburst to share out the light, so one cycle is all that can be due.
  if (NextEvent() > age) return absl::OkStatus();
  ++state_.trunk.year;
  state_.trunk.awaits_light = 1;
  return Sprout(Traits(*rules_->species, state_.trunk), state_, graph, around);
}

std::vector<ShadeSource> TreeGrower::CastShade(double /*age*/, const PlantGraph& graph) const {
  const float weight = Traits(*rules_->species, state_.trunk).shade;
  std::vector<ShadeSource> sources;
  sources.reserve(state_.nodes.size());
  for (const Node& node : state_.nodes) {
    if (node.age == 0) sources.push_back({graph.origin + node.tip, weight});
  }
  return sources;
}

absl::Status TreeGrower::TakeLight(const LightField& field, size_t plant, double /*age*/,
                                   const PlantGraph& graph, const Surroundings& around) {
  if (std::exchange(state_.trunk.awaits_light, 0) == 0 || state_.nodes.empty())
    return absl::OkStatus();
  std::vector<Vec3> points;
  points.reserve(state_.nodes.size());
  for (const Node& node : state_.nodes) {
    if (node.age == 0) points.push_back(graph.origin + node.tip);
  }
  for (const Bud& bud : state_.buds) {
    if (bud.node != kNoRow && state_.nodes[bud.node].age != 0)
      points.push_back(graph.origin + state_.nodes[bud.node].tip);
  }
  if (points.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const LocalLight light, field.Around(plant, points));
  const auto before = std::ssize(state_.nodes);
  FeedAndShed(Traits(*rules_->species, state_.trunk), graph.origin, light, state_);
  return around.budget.Take(std::ssize(state_.nodes) - before);
}

void TreeGrower::Settle(double age, PlantGraph& graph) { Publish(*rules_, state_, age, graph); }

bool TreeGrower::IsDormant(double age) const { return age >= LeafFall(state_.trunk.year); }

double TreeGrower::NextTurn(double age) const {
  return IsDormant(age) ? NextEvent() : LeafFall(std::max(state_.trunk.year, 1U));
}

void TreeGrower::AfterCut(double /*age*/, PlantGraph& graph, std::span<const PartId> stumps) {
  std::vector<uint8_t> gone(state_.nodes.size());
  for (size_t i = 0; i < gone.size(); ++i) {
    Node& node = state_.nodes[i];
    gone[i] = graph.FindNode(node.id) == kNoRow;
    if (graph.FindOrgan(node.id + 1) == kNoRow) node.stripped = 1;
  }
  RemoveNodes(std::move(gone), state_);
  std::vector<int32_t> rows(stumps.size());
  std::ranges::transform(stumps, rows.begin(), [this](PartId id) {
    return std::ranges::lower_bound(state_.nodes, id, {}, &Node::id) - state_.nodes.begin();
  });
  Resprout(Traits(*rules_->species, state_.trunk), rows, state_);
}

void TreeGrower::Save(PlantBlob& blob) const {
  SaveRecords("tree.trunk", std::vector{state_.trunk}, blob);
  SaveRecords("tree.nodes", state_.nodes, blob);
  SaveRecords("tree.buds", state_.buds, blob);
}

absl::StatusOr<std::shared_ptr<const GrowthModel>> TreeModel::Create(
    std::shared_ptr<const CompiledSpecies> species) {
  Rules rules{std::move(species)};
  ASSIGN_OR_RETURN(std::tie(rules.style, rules.leaf),
                   FindWoodAndLeaf(*rules.species, rules.model().style(), rules.model().foliage()));
  return std::make_shared<const TreeModel>(std::make_shared<const Rules>(std::move(rules)));
}

absl::StatusOr<std::unique_ptr<Grower>> TreeModel::Sow(Random random, bool empty,
                                                       PlantGraph& /*graph*/,
                                                       const Surroundings& /*around*/) const {
  if (empty) return NotByHand();
  const float turn = random.For(0).Uniform(0, 2 * kPi);
  const Bud seed{.apical = 1, .key = random.For(1).key(), .side = {cosf(turn), sinf(turn), 0}};
  return std::make_unique<TreeGrower>(rules_,
                                      State{.trunk = {.key = random.key()}, .buds = {seed}});
}

absl::StatusOr<std::unique_ptr<Grower>> TreeModel::Load(const PlantBlob& blob, double /*age*/,
                                                        const PlantGraph& graph) const {
  State state;
  std::vector<Trunk> trunk;
  RETURN_IF_ERROR(LoadRecords("tree.trunk", blob, trunk));
  RETURN_IF_ERROR(LoadRecords("tree.nodes", blob, state.nodes));
  RETURN_IF_ERROR(LoadRecords("tree.buds", blob, state.buds));
  if (trunk.size() != 1)
    return absl::InvalidArgumentError("the plant did not grow by the tree model");
  state.trunk = trunk[0];
  if (!Matches(state, graph) || !(state.trunk.activity <= kLastYear))
    return Damaged("a tree's nodes and buds do not match its graph");
  return std::make_unique<TreeGrower>(rules_, std::move(state));
}

}  // namespace sapwood::tree
