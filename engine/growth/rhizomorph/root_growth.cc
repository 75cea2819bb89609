// How roots extend, turn and branch (equations 5, 6 and 22 to 24).
#include "engine/growth/rhizomorph/root_system.h"
#include "proto/schema/status_macros.h"

namespace sapwood::rhizomorph {
namespace {

constexpr float kWander = 0.08F;
constexpr int kDeflections = 16;
constexpr int kFirstCollarRank = 2;
// Keeps ratios of nutrient levels finite in barren soil.
constexpr float kTrace = 0.05F;

enum class Stream : uint8_t { kWander = 1, kDeflection = 2, kBreak = 3, kSwitch = 4 };

// A gradient relative to the level, capped at unit length.
Vec3 Pull(Vec3 gradient, float level) {
  const Vec3 pull = gradient / (level + kTrace);
  return pull / Max(Length(pull), 1);
}

class RootGrowth {
 public:
  RootGrowth(System& system, const RootStep& step, const RootReport& report, Random random)
      : system_(system),
        step_(step),
        grid_(step.land.whole().grid()),
        habit_(step.traits.habit()),
        random_(random),
        internode_(step.traits.internode_length()),
        mean_nutrients_(report.nutrients),
        nominal_(step.traits.growth_rate() * step.days / internode_),
        potential_(
            step.potential *
            (step.living ? 1 : Min(1, 1.1F * report.nutrients / (report.nutrients + 0.1F)))) {}

  absl::Status Run(PartBudget& budget) {
    const std::vector<float> signal =
        system_.SignalAndThicken(habit_.dominance(), habit_.signal_decay());
    const std::vector<Demand> demands = GatherDemands();
    const std::vector<float> allotted =
        system_.Allot(demands, habit_.apical_control(), step_.age_days);
    auto charged = std::ssize(system_.segments);
    const auto charge = [&] {
      return budget.Take(std::ssize(system_.segments) -
                         std::exchange(charged, std::ssize(system_.segments)));
    };
    for (size_t i = 0; i < demands.size(); ++i) {
      Extend(demands[i].row, Min(allotted[i], 2 * nominal_) * internode_);
      RETURN_IF_ERROR(charge());
    }
    for (size_t row = 0; row < signal.size(); ++row) {
      if (system_.segments[row].buds > 0) TryBud(row, signal[row]);
    }
    return charge();
  }

 private:
  std::optional<Land::Spot> OpenCellAt(Vec3 point) const {
    return step_.land.Find(step_.origin + point);
  }
  const Soil& SoilOf(Land::Spot spot) const { return step_.land.blocks()[spot.block]; }

  // Tips slow as they near the depth and the reach of their species.
  float Room(Vec3 point) const {
    const float deep = (grid_.SurfaceAt(point) - point.z) / step_.traits.depth();
    const float far = hypotf(point.x, point.y) / step_.traits.reach();
    const float most = Max(deep, far);
    return Max(1 - most * most * most * most, 0);
  }

  // Local nutrients set each tip's share of one common pool. That is what makes roots in a rich
  // patch outgrow those in soil that is rich all over.
  std::vector<Demand> GatherDemands() {
    std::vector<Demand> demands;
    float wanted = 0;
    for (size_t row = 0; row < system_.segments.size(); ++row) {
      const Segment& tip = system_.segments[row];
      const std::optional<Land::Spot> cell = tip.is_tip != 0 ? OpenCellAt(tip.end) : std::nullopt;
      if (!cell) continue;
      const Soil::Sample soil = SoilOf(*cell).SampleAt(cell->cell, step_.origin + tip.end);
      const float growth =
          potential_ * nominal_ * Room(tip.end) /
          powf(SoilOf(*cell).grid().resistance[cell->cell], step_.traits.resistance_sensitivity());
      const float signal = growth * (soil.nutrients + kTrace) * Clamp(2 * soil.moisture, 0.05F, 1);
      demands.push_back(
          {static_cast<int32_t>(row), growth,
           signal * (tip.order == 0 ? static_cast<float>(habit_.primary_share()) : 1)});
      wanted += growth * internode_;
    }
    if (wanted > step_.most_length) {
      potential_ *= step_.most_length / wanted;
      for (Demand& demand : demands) demand.growth *= step_.most_length / wanted;
    }
    return demands;
  }

  // `direction` if a segment along it ends in soil; else the nearest of some others that does.
  std::optional<Vec3> Deflect(Vec3 from, Vec3 direction, Random random) const {
    const auto is_free = [&](Vec3 d) {
      return OpenCellAt(from + d * internode_) && OpenCellAt(from + d * (internode_ / 2));
    };
    if (is_free(direction)) return direction;
    std::optional<Vec3> best;
    for (int i = 0; i < kDeflections; ++i) {
      const Vec3 other =
          Normalized(direction + NormalVector(random.For(Stream::kDeflection).For(i)));
      if ((!best || Dot(other, direction) > Dot(*best, direction)) && is_free(other)) best = other;
    }
    return best;
  }

  std::optional<Vec3> NextDirection(const Segment& tip) const {
    const Random random = random_.For(tip.id);
    // A level root keeps its depth below the surface, which takes it along a slope.
    Vec3 heading = Normalized(Vec3{tip.direction.x, tip.direction.y, 0}, UnitX());
    heading = Normalized(heading + UnitZ() * grid_.SurfaceAt(heading));
    Vec3 direction = tip.direction + (tip.vertical != 0 ? -UnitZ() : heading) * habit_.tropism() +
                     NormalVector(random.For(Stream::kWander)) * kWander;
    if (const std::optional<Land::Spot> cell = OpenCellAt(tip.end)) {
      const Soil::Sample soil = SoilOf(*cell).SampleAt(cell->cell, step_.origin + tip.end);
      direction += Pull(soil.nutrient_gradient, soil.nutrients) * habit_.nutrient_tropism() +
                   Pull(soil.moisture_gradient, soil.moisture) * habit_.water_tropism();
    }
    return Deflect(tip.end, Normalized(direction), random);
  }

  void Extend(int32_t row, float metres) {
    while (metres > 0) {
      const float added = Clamp(internode_ - system_.segments[row].length, 0, metres);
      system_.Lengthen(row, added);
      metres -= added;
      const std::optional<Vec3> direction =
          metres > 0 ? NextDirection(system_.segments[row]) : std::nullopt;
      if (!direction) return;
      const int32_t next =
          system_.Continue(row, *direction, step_.traits.tip_diameter(), step_.age_days);
      Segment& finished = system_.segments[row];
      finished.buds = 1;
      if (finished.order == 0 && finished.rank >= kFirstCollarRank) {
        // The collar roots share the five nodes from there.
        const int slot = finished.rank - kFirstCollarRank;
        const int count = slot < 5 ? (habit_.collar_roots() + 4 - slot) / 5 : 0;
        for (int i = 0; i < count; ++i) Sprout(row, 2.0F * i / count);
      }
      row = next;
    }
  }

  void TryBud(int32_t row, float signal) {
    const Segment& segment = system_.segments[row];
    // The rate is at most this, which spares most buds the look at the soil.
    const float most = 3 * habit_.branching() * potential_ * nominal_ / 12;
    const float draw = random_.For(segment.id).For(Stream::kBreak).Uniform();
    if (draw >= most) return;
    const std::optional<Land::Spot> cell = OpenCellAt(segment.end);
    if (!cell) return;
    const float richness =
        Min(1, (SoilOf(*cell).Nutrients(cell->cell) + kTrace) / (mean_nutrients_ + kTrace) / 3);
    // As printed, equation 24 has the inhibiting signal promote buds.
    if (draw < -expm1f(-most * richness * expf(-signal))) Sprout(row, segment.buds - 1);
  }

  void Sprout(int32_t row, float side) {
    Segment& parent = system_.segments[row];
    const Random random = random_.For(system_.next_id);
    const std::optional<Vec3> direction =
        Deflect(parent.end, BudDirection(parent, side, Radians(habit_.branching_angle())), random);
    if (!direction) return;
    parent.buds -= parent.buds > 0 ? 1 : 0;
    // Equation 23, read as a decay that is exponential in distance.
    const float switching = habit_.switch_probability() *
                            expf(-habit_.switch_decay() * parent.depth) *
                            (parent.vertical != 0 ? 1 : habit_.sinker_share());
    const int32_t child =
        system_.Branch(row, *direction, step_.traits.tip_diameter(), step_.age_days);
    if (random.For(Stream::kSwitch).Chance(switching)) system_.segments[child].vertical ^= 1;
  }

  System& system_;
  const RootStep& step_;
  const SoilGrid& grid_;
  const v1::RootHabit& habit_;
  Random random_;
  float internode_;
  float mean_nutrients_;
  float nominal_;  // The internodes of a tip that nothing holds back.
  float potential_;
};

}  // namespace

absl::Status RootSystem::Grow(const RootStep& step, const RootReport& report, PartBudget& budget) {
  const SoilGrid& grid = step.land.whole().grid();
  ground_normal_ = Normalized(Vec3{-grid.SurfaceAt(UnitX()), -grid.SurfaceAt(UnitY()), 1});
  return RootGrowth(system_, step, report, Random::FromKey(key_).For(steps_++)).Run(budget);
}

}  // namespace sapwood::rhizomorph
