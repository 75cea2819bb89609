// New segments, their leaves and fruit, and new branches (sections 4.2 and 4.3).
#include "engine/growth/climber/steering.h"
#include "proto/schema/status_macros.h"

namespace sapwood::climber {
namespace {

// Names of random streams. Never renumber.
enum class Stream : uint8_t { kLight = 1, kLength, kHeading, kBranch, kOrgan, kLatent, kStamina };

constexpr float kLeastRadius = 0.0006F;
// Of the old segments, how many may wake a bud at each tick.
constexpr int kLatentBuds = 12;
// A shoot crosses crowded ground for about this many segments before it stops.
constexpr float kPatience = 4;

class Ticker {
 public:
  Ticker(const Rules& rules, double age, const Surroundings& around, State& state,
         PlantGraph& graph)
      : rules_(rules),
        model_(rules.model()),
        age_(static_cast<float>(age)),
        around_(around),
        state_(state),
        graph_(graph),
        steering_(rules, state, around, graph.origin) {}

  void Run() {
    std::vector<Tip> tips = std::move(state_.tips);
    state_.tips.clear();
    for (Tip& tip : tips) {
      if (Grow(tip)) state_.tips.push_back(tip);
    }
    const Random random =
        Random::FromKey(state_.header.key).For(Stream::kLatent).For(state_.header.ticks);
    for (int i = 0; i < kLatentBuds && graph_.nodes.size() > 0; ++i) {
      const auto row = static_cast<int32_t>(random.For(i).key() % graph_.nodes.size());
      if (graph_.nodes.kind[row] == PartKind::kStem &&
          state_.particles[row].footing != Footing::kFalling &&
          (state_.particles[row].footing == Footing::kAnchored || state_.tips.empty()))
        TryBranch(row, random.For(i), /*boost=*/2);
    }
    for (const Tip& bud : buds_) {
      if (state_.tips.size() < model_.max_tips()) state_.tips.push_back(bud);
    }
  }

  void Flush(PartKind kind) {
    const Nodes& nodes = graph_.nodes;
    std::vector<uint32_t> ranks(nodes.size());
    for (int32_t row = 0; row < std::ssize(ranks); ++row) {
      if (nodes.continues[row] != 0) ranks[row] = ranks[nodes.parent[row]] + 1;
      const Footing footing = state_.particles[row].footing;
      if (nodes.kind[row] != PartKind::kStem || footing == Footing::kFalling ||
          nodes.birth_day[row] > state_.header.flushed)
        continue;
      std::optional<Vec3> outward;
      if (footing == Footing::kAnchored) {
        const auto support =
            around_.obstacles.Nearest(nodes.tip(row), 2 * model_.segment_length_m());
        if (support) outward = support->normal;
      }
      if (kind == PartKind::kLeaf) {
        Bear(rules_.leaves, kind, row, ranks[row], outward);
      } else if (graph_.shoots.order[graph_.FindShoot(nodes.shoot[row])] > 0) {
        Bear(rules_.fruit, kind, row, ranks[row], outward);
      }
    }
  }

 private:
  // False if the tip is spent.
  bool Grow(Tip& tip) {
    const int32_t parent = tip.at_base != 0 ? kNoRow : graph_.FindNode(tip.node);
    if (parent != kNoRow && state_.particles[parent].footing == Footing::kFalling) return false;
    const Vec3 at = parent == kNoRow ? graph_.origin : graph_.nodes.tip(parent);
    const Quat frame = parent == kNoRow ? Quat{} : graph_.nodes.orientation[parent];
    const Random random = Random::FromKey(tip.key).For(state_.header.ticks);
    if (parent != kNoRow &&
        !random.For(Stream::kLight).Chance(steering_.Light(tip, at) * around_.Thrift()))
      return true;

    const int order =
        parent == kNoRow
            ? 0
            : graph_.shoots.order[graph_.FindShoot(graph_.nodes.shoot[parent])] + tip.lateral;
    const float length =
        model_.segment_length_m() * random.For(Stream::kLength).Uniform(0.8F, 1.2F);
    const std::optional<Heading> heading = steering_.Next(tip, order > 0, at, frame * tip.direction,
                                                          length, random.For(Stream::kHeading));
    if (!heading) return false;
    const bool crowded = steering_.IsCrowded(at + heading->direction * length);
    const int32_t row = AddStem(tip, parent, frame, order, *heading, length);
    Bear(rules_.leaves, PartKind::kLeaf, row, tip.rank, heading->outward);
    if (order > 0) Bear(rules_.fruit, PartKind::kFruit, row, tip.rank, heading->outward);
    if (heading->outward) tip.seeking = 0;
    if (tip.seeking == 0 && (heading->outward || model_.free_length_m() > 2 * tip.free_length))
      TryBranch(row, random.For(Stream::kBranch), heading->painted ? 2 : 1);

    tip = {.node = graph_.nodes.id[row],
           .seeking = tip.seeking,
           .rank = tip.rank + 1,
           .key = tip.key,
           .free_length = heading->outward || tip.seeking != 0 ? 0 : tip.free_length + length,
           .sky = tip.sky};
    const float stamina = Random::FromKey(tip.key).For(Stream::kStamina).Uniform(0.4F, 1.3F);
    return tip.free_length <= model_.free_length_m() * stamina &&
           !(crowded && order > 0 && random.For(Stream::kStamina).Chance(1 / kPatience));
  }

  // The frame turns once in the world, and is kept relative to the parent's as the rest shape.
  int32_t AddSegment(NewNode node, Quat parent_frame, Vec3 direction, Footing footing) {
    const Particle particle{.id = graph_.next_part_id,
                            .full_length = node.length,
                            .first_radius = node.radius,
                            .footing = footing};
    node.birth_day = age_;
    node.rotation = RotationBetween(UnitZ(), Normalized(Inverse(parent_frame) * direction));
    const int32_t row = graph_.AddNode(node);
    state_.particles.push_back(particle);
    state_.particles[row].home = graph_.nodes.tip(row);
    state_.particles[row].home_frame = graph_.nodes.orientation[row];
    return row;
  }

  Footing FootingOn(int32_t parent) const {
    return parent != kNoRow && state_.particles[parent].footing == Footing::kLoose
               ? Footing::kLoose
               : Footing::kPoised;
  }

  int32_t AddStem(const Tip& tip, int32_t parent, Quat frame, int order, const Heading& heading,
                  float length) {
    const bool continues = parent != kNoRow && tip.lateral == 0;
    const float radius = parent == kNoRow ? model_.radius_m()
                                          : state_.particles[parent].first_radius *
                                                (continues ? 1 : model_.thickness_falloff());
    const int32_t row = AddSegment(
        {.parent = parent,
         .shoot = continues ? graph_.nodes.shoot[parent] : graph_.AddShoot(order, 0),
         .continues = continues,
         .style = static_cast<uint8_t>(rules_.style),
         .length = length,
         .radius = Max(radius, Min(kLeastRadius, model_.radius_m()))},
        frame, heading.direction, heading.outward ? Footing::kAnchored : FootingOn(parent));
    ++state_.crowds[state_.particles[row].cell = CellOf(rules_, graph_.nodes.tip(row))];
    return row;
  }

  void TryBranch(int32_t row, Random random, float boost) {
    for (uint32_t i = 0; i < model_.lateral_buds(); ++i) {
      if (!random.For(i).Chance(boost * around_.ration.plenty * model_.branching_probability()))
        continue;
      const Tip bud = LateralBud(rules_, graph_, row, random.For(i).For(0));
      const Vec3 ahead = graph_.nodes.tip(row) + graph_.nodes.orientation[row] * bud.direction *
                                                     (2 * model_.segment_length_m());
      if (!steering_.IsCrowded(ahead)) buds_.push_back(bud);
    }
  }

  void Bear(const Rules::Bearing& bearing, PartKind kind, int32_t stem, uint32_t rank,
            std::optional<Vec3> outward) {
    const v1::ClimberOrgans& organs = *bearing.proto;
    if (!bearing.prototype || (rank + 1) % organs.step() != 0) return;
    const Quat frame = graph_.nodes.orientation[stem];
    const Vec3 axis = frame * UnitZ();
    // On a surface the first leaf lies beside the stem, so that alternate ones spread both ways.
    const Vec3 side =
        outward ? Normalized(Cross(axis, *outward), frame * UnitX()) : frame * UnitX();
    for (uint32_t i = 0; i < organs.count(); ++i) {
      const Dice dice(rules_.species->numbers,
                      Random::FromKey(state_.header.key).For(graph_.next_part_id));
      const Random random = dice.random().For(Stream::kOrgan);
      const Vec3 shake{random.For(0).Normal(), random.For(1).Normal(), random.For(2).Normal()};
      const uint32_t turns = rank / organs.step();
      const Vec3 out = AxisAngle(axis, Radians(organs.phyllotaxis_deg()) * turns +
                                           2 * kPi * i / organs.count()) *
                       side;
      const Vec3 lift =
          kind == PartKind::kLeaf
              ? UnitZ() * 0.4F + outward.value_or(Vec3{}) * random.For(3).Uniform(0.5F, 1.8F)
              : UnitZ() * -0.6F + outward.value_or(Vec3{});
      const float length = dice(organs.stalk_length());
      const std::optional<Vec3> direction =
          steering_.solids().Steer(graph_.nodes.tip(stem), Normalized(out + lift + shake * 0.25F),
                                   length, kGap, /*look_ahead=*/1);
      if (!direction) continue;
      const int32_t stalk = AddSegment(
          {.parent = stem,
           .shoot = graph_.nodes.shoot[stem],
           .kind = kind == PartKind::kLeaf ? PartKind::kPetiole : PartKind::kPeduncle,
           .style = static_cast<uint8_t>(bearing.style),
           .length = length,
           .radius = Min(0.014F * length + 0.0002F, state_.particles[stem].first_radius)},
          frame, *direction, FootingOn(stem));
      Hang(bearing, kind, stalk, outward.value_or(Normalized(Vec3{out.x, out.y, 0}) * 0.6F), shake);
    }
  }

  // Blades face away from their support and up to the sun, and hang like shingles.
  void Hang(const Rules::Bearing& bearing, PartKind kind, int32_t stalk, Vec3 outward, Vec3 shake) {
    const Quat frame = graph_.nodes.orientation[stalk];
    const Vec3 along = frame * UnitZ();
    const float facing = bearing.proto->facing();
    const Vec3 sun = around_.guidance.sun;
    const Vec3 light = sun - outward * Min(0, 2 * Dot(sun, outward));
    const Vec3 normal =
        Normalized((outward + light * 0.7F + UnitZ() * 0.15F) * facing + shake * (1 - facing));
    const Vec3 axis = kind == PartKind::kLeaf ? along * 0.9F - UnitZ() * 0.8F + shake * 0.2F
                                              : shake * 0.15F - UnitZ();
    const Vec3 tip = Normalized(kind == PartKind::kLeaf ? axis - normal * Dot(axis, normal) : axis,
                                Perpendicular(normal));
    const float scale = OrganScale(rules_, bearing, state_.header.key, graph_.next_part_id);
    const Box& bounds = rules_.species->organ_sizes[*bearing.prototype].bounds;
    const Quat orientation = steering_.solids().Rest(
        graph_.nodes.tip(stalk), FrameAlong(tip, -normal) * AxisAngle(UnitY(), -kPi / 2),
        {bounds.low * scale, bounds.high * scale}, kind != PartKind::kLeaf);
    graph_.AddOrgan({.node = stalk,
                     .kind = kind,
                     .prototype = static_cast<uint8_t>(*bearing.prototype),
                     .variant = static_cast<uint8_t>(Random(graph_.next_part_id).key()),
                     .birth_day = age_,
                     .rotation = Normalized(Inverse(frame) * orientation)});
  }

  const Rules& rules_;
  const v1::ClimberModel& model_;
  float age_;
  const Surroundings& around_;
  State& state_;
  PlantGraph& graph_;
  Steering steering_;
  std::vector<Tip> buds_;
};

}  // namespace

float OrganScale(const Rules& rules, const Rules::Bearing& bearing, uint64_t key, PartId id) {
  return Dice(rules.species->numbers,
              Random::FromKey(key).For(id))(bearing.proto->prototype_scale());
}

Tip LateralBud(const Rules& rules, const PlantGraph& graph, int32_t row, Random random,
               std::optional<Vec3> direction) {
  const float angle = kPi / 2 * rules.model().branching_variance() * random.For(0).Uniform(0.4F, 1);
  const float around = random.For(1).Uniform(0, 2 * kPi);
  return {.node = graph.nodes.id[row],
          .lateral = 1,
          .key = random.For(2).key(),
          .direction = direction ? Inverse(graph.nodes.orientation[row]) * *direction
                                 : Vec3{sinf(angle) * cosf(around), sinf(angle) * sinf(around),
                                        cosf(angle)}};
}

absl::Status Tick(const Rules& rules, double age, const Surroundings& around, State& state,
                  PlantGraph& graph) {
  const auto before = static_cast<int64_t>(graph.part_count());
  Ticker(rules, age, around, state, graph).Run();
  return around.budget.Take(static_cast<int64_t>(graph.part_count()) - before);
}

absl::Status Flush(const Rules& rules, PartKind kind, double age, const Surroundings& around,
                   State& state, PlantGraph& graph) {
  const auto before = static_cast<int64_t>(graph.part_count());
  Ticker(rules, age, around, state, graph).Flush(kind);
  return around.budget.Take(static_cast<int64_t>(graph.part_count()) - before);
}

}  // namespace sapwood::climber
