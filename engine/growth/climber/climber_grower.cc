#include "engine/growth/climber/climber_grower.h"

#include "engine/growth/climber/steering.h"
#include "engine/plant/table.h"

namespace sapwood::climber {
namespace {

constexpr int kTicksPerLight = 8;
constexpr double kDaysToFruit = 70;  // From budburst, on old stems.
constexpr size_t kMostTips = 4000;
// A new part starts at this share of its size.
constexpr float kFirstSize = 0.05F;
// How far from its edge a dab starts a shoot, in metres.
constexpr float kPaintWakes = 0.25F;

void CountCrowds(State& state) {
  state.crowds.clear();
  for (const Particle& particle : state.particles) {
    if (particle.cell != 0) ++state.crowds[particle.cell];
  }
}

bool Fits(const State& state, const PlantGraph& graph, double age) {
  const auto is_sound = [&graph](const Tip& tip) {
    return (tip.at_base != 0 || graph.FindNode(tip.node) != kNoRow) && tip.lateral <= 1 &&
           Length(tip.direction) < 2;
  };
  return std::ranges::equal(state.particles, graph.nodes.id, {}, &Particle::id) &&
         std::ranges::all_of(state.tips, is_sound) && state.tips.size() <= kMostTips &&
         std::ranges::all_of(state.particles,
                             [](const Particle& particle) {
                               return particle.footing <= Footing::kFalling &&
                                      particle.full_length > 0 && particle.full_length < 1 &&
                                      particle.first_radius > 0 && particle.turgor >= 0 &&
                                      particle.turgor <= 1;
                             }) &&
         state.header.next_tick > age - 1 && state.header.next_light > age - 1000;
}

class ClimberModel : public GrowthModel {
 public:
  explicit ClimberModel(Rules rules) : rules_(std::make_shared<const Rules>(std::move(rules))) {}

  absl::StatusOr<std::unique_ptr<Grower>> Sow(Random random, bool empty, PlantGraph& graph,
                                              const Surroundings& around) const override {
    if (empty) return NotByHand();
    graph.origin = Seat(rules_->model(), around.obstacles, graph.origin);
    // Each plant has its own moment of the tick, so that a row of them does not grow in step.
    const double first = rules_->model().segment_days() * random.For(1).Uniform(0.02F, 0.3F);
    return std::make_unique<ClimberGrower>(
        rules_, State{{.key = random.key(), .next_tick = first, .next_light = first},
                      {{.at_base = 1, .seeking = 1, .key = random.For(0).key()}}});
  }

  absl::StatusOr<std::unique_ptr<Grower>> Load(const PlantBlob& blob, double age,
                                               const PlantGraph& graph) const override {
    std::vector<Header> header;
    State state;
    RETURN_IF_ERROR(LoadRecords("climber.header", blob, header));
    RETURN_IF_ERROR(LoadRecords("climber.tips", blob, state.tips));
    RETURN_IF_ERROR(LoadRecords("climber.particles", blob, state.particles));
    if (header.size() == 1) state.header = header[0];
    if (header.size() != 1 || !Fits(state, graph, age)) return Damaged("a climber");
    CountCrowds(state);
    return std::make_unique<ClimberGrower>(rules_, std::move(state));
  }

  float LeafLength() const override { return Typical(rules_->leaves.proto->prototype_scale()); }

 private:
  std::shared_ptr<const Rules> rules_;
};

absl::StatusOr<int> StyleOf(const CompiledSpecies& species, const std::string& name,
                            const std::string& path) {
  return name.empty() ? 0 : species.FindStyle(name, path);
}

absl::StatusOr<Rules::Bearing> BearingOf(const CompiledSpecies& species,
                                         const v1::ClimberOrgans& organs, const std::string& path) {
  Rules::Bearing bearing{&organs};
  ASSIGN_OR_RETURN(bearing.style, StyleOf(species, organs.style(), path + ".style"));
  if (organs.prototype().empty()) return bearing;
  ASSIGN_OR_RETURN(bearing.prototype, species.FindOrgan(organs.prototype(), path + ".prototype"));
  return bearing;
}

}  // namespace

absl::StatusOr<std::shared_ptr<const GrowthModel>> CreateModel(
    std::shared_ptr<const CompiledSpecies> species) {
  Rules rules{std::move(species)};
  ASSIGN_OR_RETURN(rules.style, StyleOf(*rules.species, rules.model().style(), "style"));
  ASSIGN_OR_RETURN(rules.leaves, BearingOf(*rules.species, rules.model().leaves(), "leaves"));
  ASSIGN_OR_RETURN(rules.fruit, BearingOf(*rules.species, rules.model().fruit(), "fruit"));
  return std::make_shared<const ClimberModel>(std::move(rules));
}

void ClimberGrower::Save(PlantBlob& blob) const {
  SaveRecords("climber.header", std::vector{state_.header}, blob);
  SaveRecords("climber.tips", state_.tips, blob);
  SaveRecords("climber.particles", state_.particles, blob);
}

absl::Status ClimberGrower::Advance(double age, PlantGraph& graph, const Surroundings& around) {
  for (Header& header = state_.header; header.next_tick <= age; ++header.ticks) {
    if (header.next_tick >= header.flushed + kDaysToFruit) {
      Resize(header.next_tick, graph);
      RETURN_IF_ERROR(Flush(*rules_, PartKind::kFruit, header.next_tick, around, state_, graph));
      header.flushed = kNever;
    }
    // Tips grow from the ends of full-grown segments.
    for (const Tip& tip : state_.tips) {
      if (tip.at_base != 0) continue;
      const int32_t row = graph.FindNode(tip.node);
      graph.nodes.length[row] = state_.particles[row].full_length;
    }
    RETURN_IF_ERROR(Tick(*rules_, header.next_tick, around, state_, graph));
    header.next_tick += rules_->model().segment_days();
  }
  return absl::OkStatus();
}

void ClimberGrower::Resize(double age, PlantGraph& graph) {
  const v1::ClimberModel& model = rules_->model();
  const auto now = static_cast<float>(age);
  const auto grown = [now](float birth, float days) {
    return Clamp((now - birth) / days, kFirstSize, 1);
  };
  const float leaf_days = model.leaves().expansion_days();
  const float fruit_days = model.fruit().expansion_days();
  const float stem_days = 0.999 * model.segment_days();
  const float per_day = 1 / model.thickening_days();
  Nodes& nodes = graph.nodes;
  for (size_t row = 0; row < state_.particles.size(); ++row) {
    const Particle& particle = state_.particles[row];
    const bool stem = nodes.kind[row] == PartKind::kStem;
    const float size =
        grown(nodes.birth_day[row], stem                                    ? stem_days
                                    : nodes.kind[row] == PartKind::kPetiole ? leaf_days
                                                                            : fruit_days);
    nodes.length[row] = particle.full_length * size;
    nodes.radius[row] =
        particle.first_radius *
        (stem ? sqrtf(0.3F + Max(0, now - nodes.birth_day[row]) * per_day) : 0.4F + 0.6F * size);
    if (nodes.parent[row] != kNoRow) nodes.base[row] = nodes.tip(nodes.parent[row]);
  }
  Organs& organs = graph.organs;
  for (size_t row = 0; row < organs.size(); ++row) {
    if (organs.maturity[row] == 1) continue;
    const bool leaf = organs.kind[row] == PartKind::kLeaf;
    const float days = leaf ? leaf_days : fruit_days;
    organs.scale[row] = grown(organs.birth_day[row], days) *
                        OrganScale(*rules_, leaf ? rules_->leaves : rules_->fruit,
                                   state_.header.key, organs.id[row]);
    organs.maturity[row] = grown(organs.birth_day[row], 2 * days);
  }
}

void ClimberGrower::Settle(double age, PlantGraph& graph) {
  Resize(age, graph);
  graph.PoseOrgans();
}

void ClimberGrower::AfterCut(double /*age*/, PlantGraph& graph, std::span<const PartId> stumps) {
  std::erase_if(state_.particles, [&graph](const Particle& particle) {
    return graph.FindNode(particle.id) == kNoRow;
  });
  std::erase_if(state_.tips, [&graph](const Tip& tip) {
    return tip.at_base == 0 && graph.FindNode(tip.node) == kNoRow;
  });
  CountCrowds(state_);
  for (const PartId stump : stumps) {
    if (state_.tips.size() < rules_->model().max_tips())
      StartBranch(graph, graph.FindNode(stump), std::nullopt).IgnoreError();
  }
}

absl::Status ClimberGrower::SetBare(bool bare, double age, PlantGraph& graph,
                                    const Surroundings& around) {
  state_.header.bare = bare ? 1 : 0;
  Resize(age, graph);
  state_.header.flushed = bare ? kNever : age;
  if (!bare) return Flush(*rules_, PartKind::kLeaf, age, around, state_, graph);
  std::vector<int32_t> stalks;
  for (int32_t row = 0; row < std::ssize(state_.particles); ++row) {
    if (graph.nodes.kind[row] != PartKind::kStem) stalks.push_back(row);
  }
  const auto before = static_cast<int64_t>(graph.part_count());
  graph.Remove(stalks, {});
  AfterCut(age, graph, {});
  return around.budget.Take(static_cast<int64_t>(graph.part_count()) - before);
}

absl::Status ClimberGrower::StartBranch(const PlantGraph& graph, int32_t row,
                                        std::optional<Vec3> direction) {
  while (graph.nodes.kind[row] != PartKind::kStem && graph.nodes.parent[row] != kNoRow)
    row = graph.nodes.parent[row];
  if (graph.nodes.kind[row] != PartKind::kStem ||
      state_.particles[row].footing == Footing::kFalling)
    return absl::FailedPreconditionError("a branch can start only on a living stem");
  if (state_.tips.size() >= kMostTips)
    return absl::ResourceExhaustedError(
        absl::StrCat("the plant already has ", kMostTips, " growing tips"));
  const Random random =
      Random::FromKey(state_.header.key).For(graph.next_part_id).For(state_.tips.size());
  state_.tips.push_back(LateralBud(*rules_, graph, row, random, direction));
  return absl::OkStatus();
}

void ClimberGrower::AnswerPaint(const PlantGraph& graph, std::span<const Dab> dabs) {
  const Nodes& nodes = graph.nodes;
  for (const Dab& dab : dabs) {
    float nearest = dab.radius + kPaintWakes;
    const auto is_near = [&](const Tip& tip) {
      return tip.at_base == 0 && Length(nodes.tip(graph.FindNode(tip.node)) - dab.center) < nearest;
    };
    if (dab.strength <= 0 || std::ranges::any_of(state_.tips, is_near)) continue;
    int32_t best = kNoRow;
    for (int32_t row = 0; row < std::ssize(state_.particles); ++row) {
      const float distance = Length(nodes.base[row] - dab.center);
      if (nodes.kind[row] != PartKind::kStem || distance >= nearest) continue;
      nearest = distance;
      best = row;
    }
    if (best != kNoRow)
      StartBranch(graph, best, Normalized(dab.center - nodes.tip(best))).IgnoreError();
  }
}

std::vector<ShadeSource> ClimberGrower::CastShade(double /*age*/, const PlantGraph& graph) const {
  std::vector<ShadeSource> sources;
  if (!rules_->leaves.prototype) return sources;
  const float length = Typical(rules_->leaves.proto->prototype_scale());
  const float weight = rules_->species->organ_sizes[*rules_->leaves.prototype].area * length *
                       length / kLeafAreaPerNode;
  for (size_t row = 0; row < state_.particles.size(); ++row) {
    if (graph.nodes.kind[row] == PartKind::kPetiole)
      sources.push_back({state_.particles[row].home, weight});
  }
  return sources;
}

absl::Status ClimberGrower::TakeLight(const LightField& field, size_t plant, double /*age*/,
                                      const PlantGraph& graph, const Surroundings& /*around*/) {
  if (!AwaitsLight()) return absl::OkStatus();
  for (Tip& tip : state_.tips) {
    if (tip.at_base == 0)
      tip.sky = field.OpenSky(plant, state_.particles[graph.FindNode(tip.node)].home);
  }
  state_.header.next_light = state_.header.next_tick;
  for (int i = 1; i < kTicksPerLight; ++i)
    state_.header.next_light += rules_->model().segment_days();
  return absl::OkStatus();
}

}  // namespace sapwood::climber
