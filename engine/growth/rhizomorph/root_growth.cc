// How roots extend and branch (equations 5, 6, 23 and 24).
#include "engine/growth/rhizomorph/root_steering.h"
#include "engine/growth/rhizomorph/root_system.h"
#include "engine/growth/rhizomorph/traced_roots.h"
#include "proto/schema/status_macros.h"

namespace sapwood::rhizomorph {
namespace {

constexpr float kGoldenHalfTurns = 0.763932F;
constexpr float kStumpAngle = 0.45F;  // Radians.

enum class Stream : uint8_t { kBreak = 3, kSwitch = 4, kAngle = 6, kLasting = 7 };

// Barren soil slows all tips. Off the schedule any subsoil is poor, so only far less does.
float Nourishment(float mean_at_tips, bool living) {
  return Min(1, 1.1F * mean_at_tips / (mean_at_tips + (living ? 0.01F : 0.1F)));
}

class RootGrowth {
 public:
  RootGrowth(System& system, const RootStep& step, const RootReport& report, Random random,
             Random lasting)
      : system_(system),
        step_(step),
        habit_(step.traits.habit()),
        steering_(step, lasting),
        random_(random),
        internode_(step.traits.internode_length()),
        mean_nutrients_(report.nutrients),
        nominal_(step.traits.growth_rate() * step.days / internode_),
        potential_(step.potential * Nourishment(report.nutrients, step.living)) {}

  absl::Status Run(PartBudget& budget) {
    if (system_.segments.empty()) return absl::OkStatus();
    auto charged = std::ssize(system_.segments);
    const auto charge = [&] {
      return budget.Take(std::ssize(system_.segments) -
                         std::exchange(charged, std::ssize(system_.segments)));
    };
    SproutFromStumps();
    SproutFromCollar();
    const std::vector<float> signal =
        system_.SignalAndThicken(habit_.dominance(), habit_.signal_decay());
    const std::vector<Demand> demands = GatherDemands();
    const std::vector<float> allotted = system_.Allot(
        demands, MainAxisBonus(habit_.apical_control(), habit_.control_decay(), step_.age_days));
    const float fastest = Fastest();
    for (size_t i = 0; i < demands.size(); ++i) {
      const float most = fastest * ease_[i];
      const float least = most * Assured(system_.segments[demands[i].row]);
      Extend(demands[i].row, Clamp(allotted[i], least, most) * internode_);
      RETURN_IF_ERROR(charge());
    }
    for (size_t row = 1; row < signal.size(); ++row) {
      if (system_.segments[row].buds > 0) TryBud(row, signal[row]);
    }
    return charge();
  }

 private:
  bool IsFibrous() const { return step_.traits.type() == v1::ROOT_TYPE_FIBROUS; }

  // A favoured tip can double its usual speed, once the plant is past being a seedling.
  float Fastest() const {
    constexpr float kSeedlingDepth = 0.2F;  // Of its species'.
    const float metres = step_.traits.growth_rate() * step_.age_days;
    return nominal_ * (1 + Min(metres / (kSeedlingDepth * step_.traits.depth()), 1));
  }

  // The share of its top speed that a tip keeps while the plant wants no more root. So a small or
  // crowded plant still reaches its depth.
  float Assured(const Segment& tip) const {
    constexpr float kGreatestShare = 10;
    if (tip.order != 0 || IsTraced(system_) || step_.most_length == INFINITY) return 0;
    return Min(habit_.primary_share() / kGreatestShare, 1);
  }

  // The crown roots of a grass rank between its primary and their own branches.
  float Precedence(const Segment& tip) const {
    if (tip.order == 0) return habit_.primary_share();
    const bool from_collar = tip.depth == tip.rank + 1;
    return from_collar && IsFibrous() ? Max(habit_.primary_share() / 2, 1) : 1;
  }

  // How much more a root makes of soil at this level than of one at the mean of the tips.
  float Richness(float nutrients) const {
    return powf((nutrients + kTrace) / (mean_nutrients_ + kTrace), habit_.nutrient_response());
  }

  // Local nutrients set each tip's share of one common pool. That is what makes roots in a rich
  // patch outgrow those in soil that is rich all over.
  std::vector<Demand> GatherDemands() {
    std::vector<Demand> demands;
    float wanted = 0;
    for (size_t row = 0; row < system_.segments.size(); ++row) {
      const Segment& tip = system_.segments[row];
      const std::optional<Land::Spot> cell =
          tip.is_tip != 0 ? steering_.OpenCellAt(tip.end) : std::nullopt;
      if (!cell) continue;
      const Soil::Sample soil =
          steering_.SoilOf(*cell).SampleAt(cell->cell, step_.origin + tip.end);
      const float growth =
          potential_ * nominal_ * ease_.emplace_back(steering_.Ease(*cell, tip.end));
      const float signal = growth * Richness(soil.nutrients) * Clamp(2 * soil.moisture, 0.05F, 1);
      demands.push_back({static_cast<int32_t>(row), growth, signal * Precedence(tip)});
      wanted += growth * internode_;
    }
    if (wanted > step_.most_length) {
      potential_ *= step_.most_length / wanted;
      for (Demand& demand : demands) demand.growth *= step_.most_length / wanted;
    }
    return demands;
  }

  void Extend(int32_t row, float metres) {
    while (metres > 0) {
      const float added = Clamp(internode_ - system_.segments[row].length, 0, metres);
      system_.Lengthen(row, added);
      metres -= added;
      if (metres <= 0) return;
      Segment& tip = system_.segments[row];
      const std::optional<Vec3> direction = steering_.NextDirection(tip, random_.For(tip.id));
      if (!direction) return;
      tip.buds = habit_.buds_per_node();
      row = system_.Continue(row, *direction, step_.traits.tip_diameter(), step_.age_days);
    }
  }

  // A cut end sprouts at once, and its first sprout takes its place.
  void SproutFromStumps() {
    std::vector<uint8_t> continued(system_.segments.size());
    for (const Segment& segment : system_.segments) {
      if (segment.parent != kNoRow && segment.order == system_.segments[segment.parent].order)
        continued[segment.parent] = 1;
    }
    for (size_t row = 0; row < continued.size(); ++row) {
      if (continued[row] != 0 || system_.segments[row].is_tip != 0) continue;
      const int buds = std::min<int>(system_.segments[row].buds, row == 0 ? 1 : 2);
      const size_t heir = system_.segments.size();
      for (int side = 0; side < buds; ++side) Sprout(row, side, kStumpAngle, /*switches=*/false);
      if (heir < system_.segments.size())
        system_.segments[heir].order = system_.segments[row].order;
    }
  }

  // Three come with the seedling, and one more in the time that a tip takes to grow a segment.
  void SproutFromCollar() {
    const float due = 3 + step_.traits.growth_rate() * step_.age_days / internode_;
    for (int bud = system_.segments[0].buds; bud > Max(habit_.collar_roots() - due, 0); --bud) {
      const float spread =
          random_.For(Stream::kAngle).For(bud).Uniform(IsFibrous() ? 0.6F : 0.95F, 1.45F);
      Sprout(0, kGoldenHalfTurns * bud, spread * Radians(habit_.branching_angle()),
             /*switches=*/!IsFibrous());
    }
  }

  void TryBud(int32_t row, float signal) {
    const Segment& segment = system_.segments[row];
    // The rate is at most this, which spares most buds the look at the soil.
    const float most = 3 * segment.buds * habit_.branching() * potential_ * nominal_ / 12;
    const float draw = random_.For(segment.id).For(Stream::kBreak).Uniform();
    if (draw >= most) return;
    const std::optional<Land::Spot> cell = steering_.OpenCellAt(segment.end);
    if (!cell) return;
    const float welcome = Min(1, Richness(steering_.SoilOf(*cell).Nutrients(cell->cell)) / 3) *
                          steering_.Ease(*cell, segment.end);
    // As printed, equation 24 has the inhibiting signal promote buds.
    if (draw >= -expm1f(-most * welcome * expf(-signal))) return;
    Sprout(row, kGoldenHalfTurns * (segment.buds - 1), Radians(habit_.branching_angle()),
           /*switches=*/true);
  }

  void Sprout(int32_t row, float half_turns, float radians, bool switches) {
    Segment& parent = system_.segments[row];
    const Random random = random_.For(system_.next_id);
    const std::optional<Vec3> direction =
        steering_.Deflect(parent.end, BudDirection(parent, half_turns, radians), random);
    if (!direction) return;
    --parent.buds;
    // Equation 23, read as a decay that is exponential in distance.
    const float switching = habit_.switch_probability() *
                            expf(-habit_.switch_decay() * parent.depth) *
                            (parent.vertical != 0 ? 1 : habit_.sinker_share());
    const int32_t child =
        system_.Branch(row, *direction, step_.traits.tip_diameter(), step_.age_days);
    if (switches && random.For(Stream::kSwitch).Chance(switching))
      system_.segments[child].vertical ^= 1;
  }

  System& system_;
  const RootStep& step_;
  const v1::RootHabit& habit_;
  RootSteering steering_;
  Random random_;
  float internode_;
  float mean_nutrients_;
  float nominal_;  // The internodes of a tip that nothing holds back.
  float potential_;
  std::vector<float> ease_;  // For each demand.
};

}  // namespace

absl::Status RootSystem::Grow(const RootStep& step, const RootReport& report, PartBudget& budget) {
  ground_normal_ = GroundNormal(step.land.whole().grid());
  const Random random = Random::FromKey(key_);
  return RootGrowth(system_, step, report, random.For(steps_++),
                    random.For(-1).For(Stream::kLasting))
      .Run(budget);
}

}  // namespace sapwood::rhizomorph
