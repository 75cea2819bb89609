// The soil's tick: water moves, roots grow and drink, and they set the vigour of the shoot.
#include "engine/world/plant_physics.h"
#include "engine/world/step/stages.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

constexpr float kAmpleNutrients = 0.3F;
constexpr float kParched = 0.2F;  // The availability of water below which a plant is dying.
// The relative water that roots give in dry soil, and the share of field capacity from which they
// give all.
constexpr float kDriestSupply = 0.3F;
constexpr float kAmpleMoisture = 0.5F;
constexpr float kSeedSegments = 30;  // The root that a seed's reserves pay for.

// Grows the roots through the tick that ends at `hour`, and sets the shoot's vigour for the next.
absl::StatusOr<std::vector<Draught>> FeelSoil(Plant& plant, int64_t hour, const Soil& soil,
                                              const Conditions& tick, PartBudget& budget) {
  if (!plant.roots || plant.vitals.dead != 0) return std::vector<Draught>();
  const v1::Roots& traits = plant.species()->proto().roots();
  const double now = plant.clock.At(hour);
  const float calendar_days =
      static_cast<float>(std::min<int64_t>(soil.settings().tick_hours(), hour - plant.start.hour)) /
      kHoursPerDay;
  const float days = Clamp(now - std::exchange(plant.vitals.rooted_to, now), 0,
                           (plant.life ? physiology::kGreatestPace : kFastestPace) * calendar_days);
  if (plant.IsDormant(hour)) SupplyWater(plant, hour, 1, /*gradually=*/false);
  if (plant.IsDormant(hour) || plant.IsSown() ||
      (plant.grown.next_part_id == 0 && plant.roots->system().segments.empty()))
    return std::vector<Draught>();

  plant.roots->Germinate(traits, now);
  const rhizomorph::RootReport report = plant.roots->Sense(traits, soil, plant.grown.origin);
  float leaf_area = 0;
  for (const ShadeSource& leaf : plant.grower().CastShade(now, plant.grown))
    leaf_area += leaf.weight * kLeafAreaPerNode;
  // Those are the leaves as they would be when full-grown and well fed.
  if (plant.life) leaf_area = Min(leaf_area, plant.life->carbon.books.green_area);

  rhizomorph::RootStep step{traits, soil, plant.grown.origin, now, days, /*potential=*/1};
  if (const auto* balancer = plant.grower().As<RootBalancer>()) {
    const ShootSignals shoot = balancer->Signals();
    const rhizomorph::Potentials potentials =
        rhizomorph::Balance({shoot.flux, shoot.maintenance}, report.totals, now);
    plant.vitals.soil_vigour = potentials.shoot;
    step.potential = potentials.root;
  } else {
    // Other shoots follow their own model unless something is short. Roots keep up with the leaves,
    // and run to twice that in a drought.
    // Growth slows well before uptake does.
    plant.vitals.soil_vigour =
        SmoothStep(0.45F, 0.92F, report.moisture) * Min(1, report.nutrients / kAmpleNutrients);
    plant.vitals.greatest_leaf_area = Max(plant.vitals.greatest_leaf_area, leaf_area);
    const float wanted = plant.vitals.greatest_leaf_area * traits.length_per_leaf_area() +
                         kSeedSegments * traits.internode_length();
    step.most_length = Max(0, wanted * (2 - report.availability) - report.length);
  }
  RETURN_IF_ERROR(plant.roots->Grow(step, report, budget));

  plant.vitals.parched_days =
      Max(0, plant.vitals.parched_days +
                 (report.availability < kParched ? calendar_days : -calendar_days));
  if (plant.vitals.parched_days > traits.drought_tolerance_days()) plant.Die(hour);
  // Whole hundredths, so that a soil that barely changes leaves the plant's water at rest.
  const float supply =
      roundf(100 * Lerp(kDriestSupply, 1, SmoothStep(0, kAmpleMoisture, report.moisture))) / 100;
  SupplyWater(plant, hour, plant.vitals.dead != 0 ? 0 : supply,
              soil.settings().tick_hours() <= kHoursPerDay);
  return plant.roots->Drink(
      soil, plant.grown.origin,
      leaf_area * traits.transpiration() * tick.sunshine * calendar_days * report.availability,
      calendar_days);
}

}  // namespace

// Roots all sense the same soil, and only then drink from it, in order.
absl::Status StepSoilAndRoots(Step& step, int64_t hour) {
  const WorldState& world = step.world;
  if (world.soil == nullptr || hour % world.soil->settings().tick_hours() != 0)
    return absl::OkStatus();
  if (step.soil == nullptr) step.soil = std::make_shared<Soil>(*world.soil);
  Soil& soil = *step.soil;
  const int64_t hours = soil.settings().tick_hours();
  const Conditions conditions = world.weather.Over(hour - hours, hours);
  soil.Step(hours, conditions);
  std::vector<std::vector<Draught>> draughts(step.plants.size());
  RETURN_IF_ERROR(InParallel(step.plants.size(), [&](size_t i) {
    ASSIGN_OR_RETURN(draughts[i], FeelSoil(*step.plants[i], hour, soil, conditions, step.budget));
    return absl::OkStatus();
  }));
  for (const std::vector<Draught>& of_plant : draughts) {
    for (const Draught& draught : of_plant) soil.Take(draught);
  }
  return absl::OkStatus();
}

}  // namespace sapwood
