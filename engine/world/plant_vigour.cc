// How weather and soil reach a plant: temperature sets its pace, and its roots its vigour.
#include "engine/world/plant.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

constexpr float kFastestPace = 1.5F;
constexpr float kVigourInDarkness = 0.2F;
constexpr float kAmpleNutrients = 0.3F;
constexpr float kParched = 0.2F;  // The availability of water below which a plant is dying.
// The relative water that roots give in dry soil, and the share of field capacity from which they
// give all.
constexpr float kDriestSupply = 0.3F;
constexpr float kAmpleMoisture = 0.5F;
constexpr float kSeedSegments = 30;  // The root that a seed's reserves pay for.

}  // namespace

float Plant::Vigour() const {
  return Clamp(vitals_.soil_vigour * (1 - (1 - kVigourInDarkness) * vitals_.shade), 0.01F, 1);
}

void Plant::SetPace(int64_t hour, float pace) {
  if (pace == vitals_.pace) return;
  vitals_.development = DevelopmentAt(hour);
  vitals_.paced_since = hour;
  vitals_.pace = pace;
}

void Plant::FollowWeather(int64_t hour, const Conditions& day) {
  if (vitals_.dead != 0) return;
  const v1::Species& species = species_->proto();
  const double warmth = (day.temperature_c - species.base_temperature_c()) /
                        (species.usual_temperature_c() - species.base_temperature_c());
  // Dormancy runs by the calendar, or a cold winter would never end. Growth is the first thing
  // that a plant without water gives up.
  SetPace(hour, grower_->IsDormant(DevelopmentAt(hour)) ? 1
                : IsWaterWithheld()                     ? 0
                                                        : Clamp(warmth, 0, kFastestPace));
}

void Plant::Die(int64_t hour) {
  vitals_.dead = 1;
  SetPace(hour, 0);
}

void Plant::TakeRoot(int64_t hour, rhizomorph::RootSystem roots) {
  float length = 0;
  for (const rhizomorph::Segment& segment : roots.system().segments) length += segment.length;
  vitals_.greatest_leaf_area = 3 * length / species_->proto().roots().length_per_leaf_area();
  vitals_.rooted_to = DevelopmentAt(hour);
  roots_ = std::move(roots);
  AttachRoots();
}

absl::StatusOr<std::vector<Draught>> Plant::FeelSoil(int64_t hour, const Soil& soil,
                                                     const Conditions& tick, PartBudget& budget) {
  if (!roots_ || vitals_.dead != 0) return std::vector<Draught>();
  const v1::Roots& traits = species_->proto().roots();
  const double now = DevelopmentAt(hour);
  const float calendar_days =
      static_cast<float>(std::min<int64_t>(soil.settings().tick_hours(), hour - start_.hour)) /
      kHoursPerDay;
  const float days =
      Clamp(now - std::exchange(vitals_.rooted_to, now), 0, kFastestPace * calendar_days);
  if (grower_->IsDormant(now)) SupplyWater(hour, 1, /*gradually=*/false);
  if (grower_->IsDormant(now) || (graph_.next_part_id == 0 && roots_->system().segments.empty()))
    return std::vector<Draught>();

  roots_->Germinate(traits, now);
  const rhizomorph::RootReport report = roots_->Sense(traits, soil, graph_.origin);
  float leaf_area = 0;
  for (const ShadeSource& leaf : grower_->CastShade(now, graph_))
    leaf_area += leaf.weight * kLeafAreaPerNode;

  rhizomorph::RootStep step{traits, soil, graph_.origin, now, days, /*potential=*/1};
  if (const std::optional<ShootSignals> shoot = grower_->Signals()) {
    const rhizomorph::Potentials potentials =
        rhizomorph::Balance({shoot->flux, shoot->maintenance}, report.totals, now);
    vitals_.soil_vigour = potentials.shoot;
    step.potential = potentials.root;
  } else {
    // Other shoots follow their own model unless something is short. Roots keep up with the leaves,
    // and run to twice that in a drought.
    // Growth slows well before uptake does.
    vitals_.soil_vigour =
        SmoothStep(0.45F, 0.92F, report.moisture) * Min(1, report.nutrients / kAmpleNutrients);
    vitals_.greatest_leaf_area = Max(vitals_.greatest_leaf_area, leaf_area);
    const float wanted = vitals_.greatest_leaf_area * traits.length_per_leaf_area() +
                         kSeedSegments * traits.internode_length();
    step.most_length = Max(0, wanted * (2 - report.availability) - report.length);
  }
  RETURN_IF_ERROR(roots_->Grow(step, report, budget));

  vitals_.parched_days = Max(
      0, vitals_.parched_days + (report.availability < kParched ? calendar_days : -calendar_days));
  if (vitals_.parched_days > traits.drought_tolerance_days()) Die(hour);
  // Whole hundredths, so that a soil that barely changes leaves the plant's water at rest.
  const float supply =
      roundf(100 * Lerp(kDriestSupply, 1, SmoothStep(0, kAmpleMoisture, report.moisture))) / 100;
  SupplyWater(hour, vitals_.dead != 0 ? 0 : supply, soil.settings().tick_hours() <= kHoursPerDay);
  return roots_->Drink(
      soil, graph_.origin,
      leaf_area * traits.transpiration() * tick.sunshine * calendar_days * report.availability,
      calendar_days);
}

}  // namespace sapwood
