#include "engine/world/plant_roots.h"

#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

constexpr float kSeedSegments = 30;  // The root that a seed's reserves pay for.
// The fine root that they pay for, in metres.
constexpr float kRootPerSeedGram = 20;
constexpr float kMostSeedRoot = 10;
constexpr float kAmpleNutrients = 0.3F;
constexpr float kLongestWait = 30;  // Days of development between two growths.
constexpr int kMostCatchUpSteps = 120;

// Tips advance by about half a segment at once, and by up to two in a large system.
float DaysBetweenGrowths(const v1::Roots& traits, size_t segments) {
  return Min(Clamp(segments / 500.0F, 0.45F, 2) * traits.internode_length() / traits.growth_rate(),
             kLongestWait);
}

// Grows them up to the age `now`, for a shoot that is `grown_share` of what it is today.
absl::Status Grow(const Land& land, double now, float days, float grown_share, PartBudget& budget,
                  Plant& plant) {
  const v1::Roots& traits = plant.species()->proto().roots();
  const rhizomorph::RootReport report = plant.roots->Sense(traits, land, plant.grown.origin);
  rhizomorph::RootStep step{traits, land, plant.grown.origin, now, days, plant.life.has_value()};
  // In rich soil each root supplies more, so the plant needs fewer.
  const float thrift = powf(Max(report.nutrients, 1), traits.habit().repression());
  if (const auto* balancer = plant.grower().As<RootBalancer>()) {
    const ShootSignals shoot = balancer->Signals();
    const rhizomorph::Potentials potentials =
        rhizomorph::Balance({shoot.flux, shoot.maintenance},
                            {thrift * report.totals.flux, report.totals.maintenance}, now);
    plant.vitals.soil_vigour = potentials.shoot;
    step.potential = potentials.root;
  } else {
    // A plant that has a life keeps its own books of nitrogen.
    plant.vitals.soil_vigour = plant.life ? 1 : Min(1, report.nutrients / kAmpleNutrients);
    // Roots keep up with the leaves, and run to twice that for want of water or nitrogen.
    const float wanted =
        grown_share * plant.vitals.greatest_leaf_area * traits.length_per_leaf_area() / thrift +
        kSeedSegments * traits.internode_length();
    const float fed = Min(report.availability, plant.life ? plant.life->nitrogen.Expansion() : 1);
    step.most_length = Max(0, wanted * (2 - fed) - report.length);
  }
  return plant.roots->Grow(step, report, budget);
}

}  // namespace

bool Drinks(const Plant& plant, int64_t hour) {
  return plant.roots && plant.vitals.dead == 0 && !plant.IsDormant(hour) && !plant.IsSown() &&
         (plant.grown.next_part_id > 0 || !plant.roots->system().segments.empty());
}

RootZone ZoneOf(const Plant& plant, const Land& land) {
  return plant.roots->Zone(plant.species()->proto().roots(), land, plant.grown.origin,
                           plant.vitals.rooted_to);
}

float LeafAreaOf(const Plant& plant, int64_t hour) {
  if (plant.life) return plant.life->carbon.books.green_area;
  float area = 0;
  for (const ShadeSource& leaf : plant.grower().CastShade(plant.clock.At(hour), plant.grown))
    area += leaf.weight * kLeafAreaPerNode;
  return area;
}

float FineRootLength(const Plant& plant) {
  if (!plant.roots || plant.grown.next_part_id == 0 || plant.vitals.greatest_leaf_area == 0)
    return 0;
  const float from_seed = Min(kRootPerSeedGram * plant.traits().values.seed_g(), kMostSeedRoot);
  return plant.thirst.fine_roots *
         (from_seed + plant.vitals.greatest_leaf_area *
                          plant.species()->proto().roots().fine_length_per_leaf_area());
}

absl::StatusOr<bool> GrowRoots(const Land& land, int64_t hour, PartBudget& budget, Plant& plant) {
  const v1::Roots& traits = plant.species()->proto().roots();
  const double now = plant.clock.At(hour);
  float days = now - plant.vitals.rooted_to;
  if (plant.roots->Germinate(traits, now)) {
    // The root comes out of the seed long before the shoot comes out of the ground.
    days += plant.traits().values.emergence_days();
  } else if (days < DaysBetweenGrowths(traits, plant.roots->system().segments.size())) {
    return false;
  }
  plant.vitals.rooted_to = now;
  float& fine_roots = plant.thirst.fine_roots;
  const double before = fine_roots < 1 ? plant.roots->AbsorbingLength(traits, now) : 0;
  RETURN_IF_ERROR(Grow(land, now, days, 1, budget, plant));
  if (before > 0)
    fine_roots = Min(fine_roots * plant.roots->AbsorbingLength(traits, now) / before, 1);
  return true;
}

absl::Status CatchUpRoots(const Land& land, int64_t hour, PartBudget& budget, Plant& plant) {
  const v1::Roots& traits = plant.species()->proto().roots();
  const double age = plant.clock.At(hour);
  if (age == 0 || plant.grown.next_part_id == 0 || plant.traits().inert) return absl::OkStatus();
  plant.Unsettle();
  plant.vitals.greatest_leaf_area = LeafAreaOf(plant, hour);
  plant.roots->Germinate(traits, 0);
  const int steps = Clamp(age / DaysBetweenGrowths(traits, 0), 1, kMostCatchUpSteps);
  for (int step = 1; step <= steps; ++step) {
    const float share = static_cast<float>(step) / steps;
    RETURN_IF_ERROR(Grow(land, age * share, age / steps, share * share, budget, plant));
  }
  plant.Settle(hour);
  return absl::OkStatus();
}

}  // namespace sapwood
