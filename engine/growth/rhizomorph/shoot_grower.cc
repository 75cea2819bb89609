#include "engine/growth/rhizomorph/shoot_grower.h"

#include <numeric>

#include "engine/environment/solids.h"
#include "engine/growth/twig_leaf.h"
#include "engine/plant/table.h"

namespace sapwood::rhizomorph {
namespace {

constexpr double kMonth = 365.0 / 12;
constexpr float kFluxPerInternode = 5;
constexpr float kUnfoldingDays = 40;

enum class Stream : uint8_t { kWander = 1, kBreak = 2, kLeaf = 3 };

struct Header {
  uint64_t key = 0;
  uint32_t months = 0;
  double due = kMonth;
  uint8_t awaits_light = 0;
  uint8_t bare = 0;
  float flushed = -kUnfoldingDays;  // The age at which it last came into leaf.

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("key", &Header::key);
    visit("months", &Header::months);
    visit("due", &Header::due);
    visit("awaits_light", &Header::awaits_light);
    visit("bare", &Header::bare);
    visit("flushed", &Header::flushed);
  }
};

class ShootGrower : public Grower, public LightSeeker, public RootBalancer, public Wintering {
 public:
  ShootGrower(std::shared_ptr<const ShootModel::Rules> rules, Header header, System system)
      : rules_(std::move(rules)), header_(header), system_(std::move(system)) {}

  std::unique_ptr<Grower> Clone() const override { return std::make_unique<ShootGrower>(*this); }
  size_t ByteSize() const override { return system_.segments.capacity() * sizeof(Segment); }
  bool IsDormant(double /*age*/) const override { return false; }
  std::string ShootTypeName(int type) const override { return type == 0 ? "trunk" : "branch"; }
  double NextEvent() const override { return system_.segments.empty() ? kNever : header_.due; }
  double NextNeedForLight() const override { return NextEvent(); }
  bool AwaitsLight() const override { return header_.awaits_light != 0; }

  void Save(PlantBlob& blob) const override {
    SaveRecords("rhizomorph.header", std::vector{header_}, blob);
    SaveRecords("rhizomorph.segments", system_.segments, blob);
  }

  // Buds break now. Tips extend once the light is known, since they turn towards it.
  absl::Status Advance(double age, PlantGraph& graph, const Surroundings& around) override {
    if (NextEvent() > age) return absl::OkStatus();
    ++header_.months;
    header_.due += kMonth;
    header_.awaits_light = 1;
    const auto before = std::ssize(system_.segments);
    Prune(age);
    BreakBuds(age, around.Thrift(), Solids(around.obstacles, graph.origin.z), graph.origin);
    return around.budget.Take(std::ssize(system_.segments) - before);
  }

  absl::Status TakeLight(const LightField& field, size_t plant, double age, const PlantGraph& graph,
                         const Surroundings& around) override {
    if (std::exchange(header_.awaits_light, 0) == 0 || system_.segments.empty())
      return absl::OkStatus();
    std::vector<Vec3> points(system_.segments.size());
    std::ranges::transform(system_.segments, points.begin(),
                           [&graph](const Segment& segment) { return graph.origin + segment.end; });
    ASSIGN_OR_RETURN(const LocalLight light, field.Around(plant, points));
    for (Segment& segment : system_.segments) segment.light = light.At(graph.origin + segment.end);
    const auto before = std::ssize(system_.segments);
    ExtendTips(age, around.Thrift(), light, Solids(around.obstacles, graph.origin.z), graph.origin);
    return around.budget.Take(std::ssize(system_.segments) - before);
  }

  std::vector<ShadeSource> CastShade(double /*age*/, const PlantGraph& graph) const override {
    if (IsBare()) return {};
    const float weight = dice()(model().shade());
    const std::vector<uint8_t> from_tip = NodesFromTip();
    const int leafy = LeafyNodes();
    std::vector<ShadeSource> sources;
    for (size_t row = 0; row < from_tip.size(); ++row) {
      if (from_tip[row] < leafy)
        sources.push_back({graph.origin + system_.segments[row].end, weight});
    }
    return sources;
  }

  ShootSignals Signals() const override {
    const std::vector<float> fluxes = Fluxes();
    return ShootSignals{
        static_cast<float>(std::accumulate(fluxes.begin(), fluxes.end(), 0.0)),
        system_.Maintenance(dice()(model().internode_length()), dice()(model().tip_diameter()))};
  }

  bool IsBare() const override { return header_.bare != 0; }
  absl::Status SetBare(bool bare, double age, PlantGraph& /*graph*/,
                       const Surroundings& /*around*/) override {
    header_.bare = bare ? 1 : 0;
    if (bare) return absl::OkStatus();
    header_.flushed = age;
    for (Segment& segment : system_.segments) segment.stripped = 0;
    return absl::OkStatus();
  }

  void Settle(double age, PlantGraph& graph) override {
    const float unfolded = Clamp((age - header_.flushed) / kUnfoldingDays, 0.05F, 1);
    graph = {.origin = graph.origin};
    const std::vector<uint8_t> from_tip = NodesFromTip();
    const float internode = dice()(model().internode_length());
    const int leafy = LeafyNodes();
    system_.Publish(PartKind::kStem, rules_->style, graph, [&](size_t index, int32_t row) {
      const Segment& segment = system_.segments[index];
      if (!rules_->leaf || IsBare() || from_tip[index] >= leafy || segment.stripped != 0 ||
          segment.rank % model().foliage().node_interval() != 0)
        return;
      NewOrgan leaf = TwigLeaf(model().foliage(), dice().For(Stream::kLeaf).For(segment.id),
                               graph.nodes.orientation[row]);
      const float grown =
          Clamp((from_tip[index] + segment.length / internode) / 2, 0.1F, 1) * unfolded;
      leaf.node = row;
      leaf.prototype = *rules_->leaf;
      leaf.birth_day = segment.birth_day;
      leaf.scale *= grown;
      leaf.maturity = grown;
      graph.AddOrgan(leaf);
    });
    graph.next_part_id = system_.next_id;
    graph.next_shoot_id = system_.next_axis;
  }

  void AfterCut(double /*age*/, PlantGraph& graph, std::span<const PartId> /*stumps*/) override {
    for (Segment& segment : system_.segments)
      segment.stripped = graph.FindOrgan(segment.id + 1) == kNoRow;
    system_.FollowCut(graph, /*buds=*/2);
  }

 private:
  const v1::RhizomorphModel& model() const { return rules_->model(); }
  Dice dice() const {
    return {rules_->species->numbers, Random::FromKey(header_.key),
            static_cast<int>(header_.months / 12)};
  }
  Random RandomOf(PartId id, Stream stream) const {
    return Random::FromKey(header_.key).For(uint64_t{header_.months} << 32 | id).For(stream);
  }

  // From a tip.
  int LeafyNodes() const {
    const float older = (model().foliage().years() - 1) * dice()(model().internodes_per_year());
    return Min(dice().Count(model().leafy_nodes()) + older, 250);
  }

  std::vector<uint8_t> NodesFromTip() const {
    std::vector<uint8_t> distance(system_.segments.size(), LeafyNodes());
    for (size_t row = distance.size(); row-- > 0;) {
      const Segment& segment = system_.segments[row];
      if (segment.is_tip != 0) distance[row] = 0;
      if (segment.parent != kNoRow)
        distance[segment.parent] = std::min<int>(distance[segment.parent], distance[row] + 1);
    }
    return distance;
  }

  // Equation 8, for each segment.
  std::vector<float> Fluxes() const {
    const float internode = dice()(model().internode_length());
    const std::vector<uint8_t> from_tip = NodesFromTip();
    const int leafy = LeafyNodes();
    const float flux = kFluxPerInternode * dice()(model().leaves_per_node());
    std::vector<float> fluxes(from_tip.size());
    for (size_t row = 0; row < fluxes.size(); ++row) {
      const Segment& segment = system_.segments[row];
      if (from_tip[row] < leafy)
        fluxes[row] = flux * segment.length / internode * SmoothStep(0, 1, segment.light);
    }
    return fluxes;
  }

  // Equation 18, for branches over a year old.
  void Prune(double age) {
    const float threshold = kFluxPerInternode * dice()(model().pruning_threshold());
    std::vector<float> surplus = Fluxes();
    std::vector<uint8_t> gone(surplus.size());
    for (size_t row = surplus.size(); row-- > 0;) {
      Segment& segment = system_.segments[row];
      segment.stripped = 0;
      surplus[row] -= threshold;
      if (segment.parent == kNoRow) continue;
      surplus[segment.parent] += surplus[row];
      gone[row] = segment.continues == 0 && surplus[row] < 0 && age - segment.birth_day > 365;
    }
    system_.Remove(std::move(gone));
  }

  // Equation 20. As printed, it has the inhibiting signal promote buds. Temperature acts through
  // the pace of development.
  void BreakBuds(double age, float potential, const Solids& solids, Vec3 origin) {
    const Dice traits = dice();
    const std::vector<float> signal =
        system_.SignalAndThicken(traits(model().dominance()), traits(model().signal_decay()));
    const float rate = traits(model().bud_break_rate()) / 12;
    const float angle = Radians(traits(model().branching_angle()));
    const float internode = traits(model().internode_length());
    const float diameter = traits(model().tip_diameter());
    for (size_t row = 0; row < signal.size(); ++row) {
      Segment& segment = system_.segments[row];
      if (segment.buds == 0) continue;
      // A stump with no tip above it sprouts on its reserves.
      const float most =
          signal[row] == 0 ? Max(12 * rate, 1) : rate * segment.buds * potential * segment.light;
      const float draw = RandomOf(segment.id, Stream::kBreak).Uniform();
      if (draw >= most || draw >= -expm1f(-most * expf(-signal[row]))) continue;
      const std::optional<Vec3> direction =
          solids.Steer(origin + segment.end, BudDirection(segment, --segment.buds, angle),
                       internode, internode, 3);
      if (direction) system_.Branch(row, *direction, diameter, age);
    }
  }

  // Equations 1, 4, 19 and 21.
  void ExtendTips(double age, float potential, const LocalLight& light, const Solids& solids,
                  Vec3 origin) {
    const Dice traits = dice();
    const float nominal = traits(model().internodes_per_year()) / 12;
    std::vector<Demand> demands;
    for (size_t row = 0; row < system_.segments.size(); ++row) {
      const Segment& tip = system_.segments[row];
      if (tip.is_tip != 0)
        demands.push_back(
            {static_cast<int32_t>(row), potential * nominal, potential * nominal * tip.light});
    }
    const std::vector<float> allotted = system_.Allot(
        demands,
        MainAxisBonus(traits(model().apical_control()), traits(model().control_decay()), age));
    const float internode = traits(model().internode_length());
    const float diameter = traits(model().tip_diameter());
    const float wander = traits(model().wander());
    const float phototropism = traits(model().phototropism());
    const Vec3 lift = UnitZ() * traits(model().upward_tropism());
    const int buds = traits.Count(model().buds_per_node());
    for (size_t i = 0; i < demands.size(); ++i) {
      int32_t row = demands[i].row;
      float metres = Min(allotted[i], 2 * nominal) * internode;
      const Vec3 sensed_at = origin + system_.segments[row].end;
      std::optional<Vec3> pull;
      while (true) {
        const float added = Clamp(internode - system_.segments[row].length, 0, metres);
        system_.Lengthen(row, added);
        metres -= added;
        if (metres <= 0) break;
        Segment& tip = system_.segments[row];
        if (!pull) pull = lift + light.Direction(sensed_at) * phototropism;
        const Vec3 ahead =
            tip.order == 0
                ? tip.direction + UnitZ() * 0.05F +
                      NormalVector(RandomOf(tip.id, Stream::kWander)) * (0.4F * wander)
                : tip.direction + *pull + NormalVector(RandomOf(tip.id, Stream::kWander)) * wander;
        const std::optional<Vec3> direction =
            solids.Steer(origin + tip.end, Normalized(ahead), internode, internode, 3);
        if (!direction) break;
        tip.buds = std::clamp<int>(lroundf(buds * allotted[i] / demands[i].growth),
                                   std::min(buds, 1), buds);
        row = system_.Continue(row, *direction, diameter, age);
      }
    }
  }

  std::shared_ptr<const ShootModel::Rules> rules_;
  Header header_;
  System system_;
};

}  // namespace

absl::StatusOr<std::shared_ptr<const GrowthModel>> ShootModel::Create(
    std::shared_ptr<const CompiledSpecies> species) {
  Rules rules{std::move(species)};
  ASSIGN_OR_RETURN(std::tie(rules.style, rules.leaf),
                   FindWoodAndLeaf(*rules.species, rules.model().style(), rules.model().foliage()));
  return std::make_shared<const ShootModel>(std::make_shared<const Rules>(std::move(rules)));
}

absl::StatusOr<std::unique_ptr<Grower>> ShootModel::Sow(Random random, bool empty,
                                                        PlantGraph& graph,
                                                        const Surroundings& /*around*/) const {
  if (empty) return NotByHand();
  const Dice dice(rules_->species->numbers, random);
  System system;
  system.Lengthen(system.Branch(kNoRow, UnitZ(), dice(rules_->model().tip_diameter()), 0),
                  dice(rules_->model().internode_length()) / 2);
  auto grower =
      std::make_unique<ShootGrower>(rules_, Header{.key = random.key()}, std::move(system));
  grower->Settle(0, graph);
  return grower;
}

absl::StatusOr<std::unique_ptr<Grower>> ShootModel::Load(const PlantBlob& blob, double age,
                                                         const PlantGraph& graph) const {
  std::vector<Header> header;
  System system{.next_id = graph.next_part_id, .next_axis = graph.next_shoot_id};
  RETURN_IF_ERROR(LoadRecords("rhizomorph.header", blob, header));
  RETURN_IF_ERROR(LoadRecords("rhizomorph.segments", blob, system.segments));
  if (header.size() != 1)
    return absl::InvalidArgumentError("the plant did not grow by the rhizomorph model");
  if (!system.IsSound(0) || (!system.segments.empty() && header[0].due < age - 1))
    return Damaged("a tree's shoot");
  return std::make_unique<ShootGrower>(rules_, header[0], std::move(system));
}

}  // namespace sapwood::rhizomorph
