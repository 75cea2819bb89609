// Water, growth, tropism, bud fate and girth.
#include <algorithm>

#include "absl/container/inlined_vector.h"
#include "engine/core/executor.h"
#include "engine/environment/solids.h"
#include "engine/growth/tree/cycle.h"
#include "engine/growth/tree/equations.h"
#include "proto/schema/status_macros.h"

namespace sapwood::tree {
namespace {

constexpr size_t kBudsPerBatch = 512;
constexpr float kShortestInternode = 0.002F;
// A tree that is short of carbon lays down thinner rings, and below this plenty, shorter shoots.
constexpr float kEnoughForShoots = 0.4F;
constexpr float kThinnestRing = 0.1F;
// The trunk would topple under the tropism of a branch; it turns this far to the vertical instead.
constexpr float kTrunkRighting = 0.3F;

// Three nearly normal draws from one key: each is the sum of two ten-bit uniform ones.
Vec3 Jitter(uint64_t key) {
  const auto draw = [key](int shift) {
    return (static_cast<float>((key >> shift & 1023) + (key >> (shift + 10) & 1023)) - 1023) / 418;
  };
  return {draw(0), draw(20), draw(40)};
}

// A turn by a fixed angle, of a vector at right angles to the axis.
struct Spin {
  explicit Spin(float radians) : cosine(cosf(radians)), sine(sinf(radians)) {}
  Vec3 operator()(Vec3 v, Vec3 axis) const { return v * cosine + Cross(axis, v) * sine; }

  float cosine, sine;
};

// What a run of buds has grown. Its rows count on from the tree's last, and it has no ids yet.
struct Batch {
  std::vector<Node> nodes;
  std::vector<Bud> buds;
};

class Sprouter {
 public:
  Sprouter(const Traits& traits, const State& state, Vec3 origin, const Obstacles& obstacles,
           Batch& batch)
      : traits_(traits),
        state_(state),
        origin_(origin),
        batch_(batch),
        solids_(obstacles, origin.z),
        has_obstacles_(!obstacles.list().empty()),
        divergence_(traits.divergence_angle),
        whorl_(2 * kPi / traits.leaf_number),
        branching_(traits.branching_angle),
        gravity_{sinf((1 - traits.gravitropism) * kPi), 0, cosf((1 - traits.gravitropism) * kPi)} {}

  // `water` and `carbon` are shares of a full supply. A shoot short of carbon has fewer nodes.
  void Grow(const Bud& bud, float water, float carbon) {
    const float activity = Max(traits_.node_number * bud.sugar * carbon, 1);
    // Equation 8.
    GrowAxis(
        bud, activity,
        Max(traits_.internode_length * traits_.node_number * water * carbon / CountNodes(activity),
            kShortestInternode));
  }

 private:
  struct Candidate {
    Bud bud;
    int place;
    float sort_value;
  };
  using Candidates = absl::InlinedVector<Candidate, 16>;

  // Takes a node's cost from `activity` and returns the share of each lateral bud.
  float Spend(float& activity) const {
    const float left = activity - 1;
    activity = ApicalActivity(left, traits_.leaf_number, traits_.apical_dominance);
    return (left - activity) / traits_.leaf_number;
  }

  int CountNodes(float activity) const {
    int count = 0;
    while (activity >= 1) count += 1 + traits_.leaf_number * CountNodes(Spend(activity));
    return count;
  }

  const Node& NodeAt(size_t row) const {
    return row < state_.nodes.size() ? state_.nodes[row] : batch_.nodes[row - state_.nodes.size()];
  }

  // The first node of a bud's shoot, but for its tip.
  Node FirstNode(const Bud& bud) const {
    Node node{.parent = bud.node,

              .year = static_cast<uint16_t>(state_.trunk.year),
              .phase = static_cast<uint8_t>(bud.key >> 56)};
    if (bud.node == kNoRow) return node;
    const Node& parent = NodeAt(bud.node);
    node.continues = bud.apical;
    node.order = bud.apical != 0 ? parent.order : std::min(parent.order + 1, 255);
    if (bud.apical != 0) node.phase = parent.phase;
    return node;
  }

  // Turns the apex for its next internode; false if there is no room for one.
  bool Aim(Bud& apex, const Node& node, Vec3 start, float length) const {
    Vec3 direction =
        node.order == 0
            ? Turn(apex.direction, UnitZ(), kTrunkRighting)
            : Turn(apex.direction,
                   SetPoint(apex.direction, apex.side, gravity_, apex.light, traits_.lightsense),
                   1 - traits_.proprioception);
    direction = Normalized(direction + Jitter(apex.key) * traits_.wander);
    if (has_obstacles_ || start.z < 5 * length) {
      const std::optional<Vec3> clear =
          solids_.Steer(origin_ + start, direction, length, 0.5F * length, /*look_ahead=*/4);
      if (!clear) return false;
      direction = *clear;
    }
    apex.direction = direction;
    apex.side = divergence_(Normalized(apex.side - direction * Dot(apex.side, direction), UnitX()),
                            direction);
    return true;
  }

  void GrowAxis(Bud apex, float activity, float length) {
    Node node = FirstNode(apex);
    Candidates candidates;
    const float nodes_expected = activity;
    int place = 0;
    while (activity >= 1) {
      const Vec3 start = node.parent == kNoRow ? Vec3{} : NodeAt(node.parent).tip;
      apex.key = Random::FromKey(apex.key).For(0).key();
      if (!Aim(apex, node, start, length)) return WakeBuds(candidates, place);

      node.tip = start + apex.direction * length;
      node.place = static_cast<uint8_t>(255 * place++ / nodes_expected);
      apex.node = static_cast<int32_t>(state_.nodes.size() + batch_.nodes.size());
      batch_.nodes.push_back(node);
      AddLaterals(apex, Spend(activity), length, place, candidates);
      node.parent = apex.node;
      node.continues = 1;
    }
    WakeBuds(candidates, place);
    apex.apical = 1;
    if (node.order == 0 || traits_.acrotony >= 1.0F / 3) batch_.buds.push_back(apex);
  }

  // Laterals with activity enough reiterate at once; the rest may wake next year.
  void AddLaterals(const Bud& apex, float activity, float length, int place,
                   Candidates& candidates) {
    Vec3 out = apex.side;
    for (int i = 0; i < traits_.leaf_number; ++i, out = whorl_(out, apex.direction)) {
      const Bud bud{.node = apex.node,
                    .key = apex.key + i + 1,
                    .direction = apex.direction * branching_.cosine + out * branching_.sine,
                    .side = Cross(apex.direction, out),
                    .light = apex.light};
      if (activity >= 1) {
        GrowAxis(bud, activity, length);
      } else {
        candidates.push_back({bud, place, 0});
      }
    }
  }

  // Which buds of a shoot will break depends only on where they sit, so the rest are never stored.
  void WakeBuds(Candidates& candidates, int nodes) {
    for (Candidate& candidate : candidates) {
      candidate.sort_value =
          BudSortValue(candidate.place, nodes, candidate.bud.direction, traits_.acrotony,
                       traits_.acrotony_weight, traits_.epitony, traits_.epitony_weight);
    }
    const auto waking = candidates.begin() +
                        BreakingBuds(static_cast<int>(candidates.size()), traits_.budding_rate);
    std::partial_sort(
        candidates.begin(), waking, candidates.end(), [](const Candidate& a, const Candidate& b) {
          return std::pair(a.sort_value, a.bud.key) < std::pair(b.sort_value, b.bud.key);
        });
    for (auto candidate = candidates.begin(); candidate != waking; ++candidate)
      batch_.buds.push_back(candidate->bud);
  }

  const Traits& traits_;
  const State& state_;
  Vec3 origin_;
  Batch& batch_;
  Solids solids_;
  bool has_obstacles_;
  Spin divergence_, whorl_, branching_;
  Vec3 gravity_;
};

// The flow that each bud would get, were all to grow that have the sugar for it.
std::vector<float> ShareWater(const Traits& traits, const State& state) {
  const auto demand = [&traits](const Bud& bud) {
    return traits.node_number * bud.sugar >= 1 ? bud.sugar : 0;
  };
  Flow flow(state.nodes, traits.xylem_flow);
  for (const Bud& bud : state.buds) flow.AddDemand(bud.node, bud.apical != 0, demand(bud));
  flow.Solve();
  std::vector<float> flows(state.buds.size());
  std::ranges::transform(state.buds, flows.begin(), [&](const Bud& bud) {
    return demand(bud) * flow.Supply(bud.node, bud.apical != 0);
  });
  return flows;
}

// `first_new` is the row from which the batch counted.
void Append(const Batch& batch, int32_t first_new, State& state, PlantGraph& graph) {
  const int32_t shift = static_cast<int32_t>(state.nodes.size()) - first_new;
  for (Node node : batch.nodes) {
    if (node.parent >= first_new) node.parent += shift;
    node.id = std::exchange(graph.next_part_id, graph.next_part_id + 2);
    node.shoot = node.continues != 0 ? state.nodes[node.parent].shoot : graph.next_shoot_id++;
    state.nodes.push_back(node);
  }
  for (Bud bud : batch.buds) {
    if (bud.node >= first_new) bud.node += shift;
    state.buds.push_back(bud);
  }
}

// `ring` is the share of the usual wood that each new node adds.
void Thicken(State& state, size_t first_new, float ring) {
  for (size_t row = state.nodes.size(); row-- > 0;) {
    Node& node = state.nodes[row];
    if (row >= first_new) node.gained += ring;
    node.made += node.gained;
    if (node.parent != kNoRow) state.nodes[node.parent].gained += node.gained;
  }
}

}  // namespace

absl::Status Sprout(const Traits& traits, State& state, PlantGraph& graph,
                    const Surroundings& around) {
  const std::vector<float> flows = ShareWater(traits, state);
  const float best_flow = flows.empty() ? 0 : *std::ranges::max_element(flows);

  // An ageing tree rests more and more of its axes, each in its own years, so its size levels off.
  const double before = state.trunk.activity;
  const double after = state.trunk.activity +=
      Activity(state.trunk.year, traits.slowing_age, traits.slowing_years);
  std::array<bool, 256> wakes{};
  for (size_t phase = 0; phase < wakes.size(); ++phase)
    wakes[phase] = std::floor(after + phase / 256.0) > std::floor(before + phase / 256.0);
  for (Node& node : state.nodes) {
    if (wakes[node.phase] && node.age < 255) ++node.age;
    node.gained = 0;
    node.stripped = 0;
  }

  std::vector<Batch> batches((state.buds.size() + kBudsPerBatch - 1) / kBudsPerBatch);
  std::vector<absl::Status> results(batches.size());
  ParallelFor(batches.size(), [&](size_t index) {
    results[index] = around.budget.Take(1);  // Once it is spent, the rest need not be made.
    if (!results[index].ok()) return;
    Batch& batch = batches[index];
    batch.nodes.reserve(4 * kBudsPerBatch);
    batch.buds.reserve(3 * kBudsPerBatch);
    Sprouter sprouter(traits, state, graph.origin, around.obstacles, batch);
    for (size_t i = index * kBudsPerBatch; i < std::min((index + 1) * kBudsPerBatch, flows.size());
         ++i) {
      const Bud& bud = state.buds[i];
      const bool awake = bud.node == kNoRow || wakes[state.nodes[bud.node].phase];
      if (awake && flows[i] > 0) {
        sprouter.Grow(bud, RelativeWater(flows[i], best_flow) * around.vigour,
                      around.ration.light * sqrtf(Min(around.ration.plenty / kEnoughForShoots, 1)));
      } else if (!awake || bud.apical != 0) {
        batch.buds.push_back(bud);
      }
    }
    results[index] = around.budget.Take(std::ssize(batch.nodes) - 1);
  });
  for (const absl::Status& result : results) RETURN_IF_ERROR(result);

  const auto first_new = static_cast<int32_t>(state.nodes.size());
  state.buds.clear();
  for (const Batch& batch : batches) Append(batch, first_new, state, graph);
  // Wood takes turgor and nitrogen as well as sugar.
  const float ring = around.ration.plenty * (around.ration.limited != 0 ? around.vigour : 1);
  Thicken(state, first_new, Max(ring, kThinnestRing));
  return absl::OkStatus();
}

void Resprout(const Traits& traits, std::span<const int32_t> stumps, State& state) {
  constexpr int kBudsPerStump = 3;
  std::vector<uint8_t> continued(state.nodes.size());
  for (const Node& node : state.nodes) {
    if (node.continues != 0) continued[node.parent] = 1;
  }
  for (const Bud& bud : state.buds) {
    if (bud.apical != 0 && bud.node != kNoRow) continued[bud.node] = 1;
  }
  for (const int32_t row : stumps) {
    const Random random = Random::FromKey(state.trunk.key)
                              .For(state.nodes[row].id)
                              .For(state.trunk.year)
                              .For(state.buds.size());
    const Vec3 axis = state.DirectionOf(state.nodes[row]);
    for (int i = 0; i < kBudsPerStump; ++i) {
      const Vec3 out = Spin(2 * kPi * (random.Uniform() + static_cast<float>(i) / kBudsPerStump))(
          Perpendicular(axis), axis);
      // The first takes over an axis that has lost its tip. Like all water shoots, they rise
      // steeply.
      const bool leads = std::exchange(continued[row], 1) == 0;
      const Vec3 direction = Turn(
          Turn(axis, out, (leads ? 0.3F : 1) * traits.branching_angle / (kPi / 2)), UnitZ(), 0.4F);
      state.buds.push_back({.node = row,
                            .apical = leads,
                            .key = random.For(i).key(),
                            .direction = direction,
                            .side = Perpendicular(direction)});
    }
  }
}

}  // namespace sapwood::tree
