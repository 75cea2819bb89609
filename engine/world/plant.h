// One plant of a world: its graph, its grower, its roots and its species.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "engine/growth/grower.h"
#include "engine/growth/rhizomorph/root_system.h"
#include "engine/plant/plant_graph.h"
#include "engine/world/species_model.h"

namespace sapwood {

struct Anatomy;
struct PhysicsContext;
struct PlantPhysics;
struct Sway;
struct WaterCourse;
struct Vine;

// The tick of the calendar clock.
inline constexpr int kHoursPerDay = 24;

struct Removed {
  uint32_t nodes = 0;
  uint32_t organs = 0;
};

// How a plant is faring. Field names are those in the store.
struct Vitals {
  // Growers keep time in days of development, which pass at `pace` for each day of the calendar.
  int64_t paced_since = 0;  // An hour of the world.
  double development = 0;   // At that hour.
  float pace = 1;
  double rooted_to = 0;  // The development up to which the roots have grown.

  float shade = 0;        // The share of the sky that others hide.
  float soil_vigour = 1;  // What the roots allow the shoot.
  float greatest_leaf_area = 0;
  float parched_days = 0;
  uint8_t dead = 0;

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("paced_since", &Vitals::paced_since);
    visit("development", &Vitals::development);
    visit("pace", &Vitals::pace);
    visit("rooted_to", &Vitals::rooted_to);
    visit("shade", &Vitals::shade);
    visit("soil_vigour", &Vitals::soil_vigour);
    visit("greatest_leaf_area", &Vitals::greatest_leaf_area);
    visit("parched_days", &Vitals::parched_days);
    visit("dead", &Vitals::dead);
  }
};

// Times are the world's, in whole hours. A plant in a world is settled: its graph is up to date and
// holds its roots. To grow it or build on it, Unsettle it first and Settle and Pose it after.
class Plant {
 public:
  // How a plant joined the world.
  struct Start {
    int64_t hour = 0;
    double age_days = 0;
    bool from_file = false;
  };

  Plant(uint32_t id, SharedSpecies species, Start start, PlantGraph graph,
        std::unique_ptr<Grower> grower);
  Plant(const Plant& other);
  Plant& operator=(const Plant&) = delete;

  static absl::StatusOr<std::shared_ptr<Plant>> Load(uint32_t id, SharedSpecies species,
                                                     const storage::v1::PlantBlob& blob,
                                                     int64_t hour);
  void Save(storage::v1::PlantBlob& blob) const;

  uint32_t id() const { return id_; }
  const SharedSpecies& species() const { return species_; }
  bool from_file() const { return start_.from_file; }
  const Vitals& vitals() const { return vitals_; }
  // The one value through which soil and shade limit any grower.
  float Vigour() const;
  bool has_roots() const { return roots_.has_value(); }
  // As it looks: bent, if physics has bent it.
  const PlantGraph& graph() const { return posed_ ? *posed_ : graph_; }
  PlantGraph& grown_graph() { return graph_; }
  // The graph as its grower knows it: without the roots.
  PlantGraph ShootGraph() const;
  const Grower& grower() const { return *grower_; }
  Grower& grower() { return *grower_; }
  size_t ByteSize() const;

  double AgeAt(int64_t hour) const {
    return start_.age_days + static_cast<double>(hour - start_.hour) / kHoursPerDay;
  }
  double DevelopmentAt(int64_t hour) const {
    return vitals_.development +
           static_cast<double>(hour - vitals_.paced_since) / kHoursPerDay * vitals_.pace;
  }
  // The first hour at which it has developed this far, at its present pace; the end of time if
  // never.
  int64_t HourOfDevelopment(double days) const;

  void Unsettle();
  void Settle(int64_t hour);

  // The stages of a step.
  void FollowWeather(int64_t hour, const Conditions& day);
  // Grows the roots through the tick that ends at `hour`, and sets the shoot's vigour for the next.
  absl::StatusOr<std::vector<Draught>> FeelSoil(int64_t hour, const Soil& soil,
                                                const Conditions& tick, PartBudget& budget);
  absl::Status Grow(int64_t hour, Surroundings around);
  // `index` is the plant's own in `field`.
  absl::Status TakeLight(int64_t hour, const LightField& field, size_t index, Surroundings around);

  // plant_physics.cc
  bool has_physics() const { return physics_ != nullptr; }
  bool IsWaterChanging() const;
  bool IsWaterWithheld() const;
  const PlantPhysics& physics() const;
  // For an unsettled plant, at each sunrise and sunset while its water is changing: settles it to
  // be dissected, and then takes the course of its water.
  void SettleShoots(int64_t hour) { grower_->Settle(DevelopmentAt(hour), graph_); }
  void TurnWater(const Anatomy& anatomy, const WaterCourse& course, int64_t hour);
  // Drops its pose. Returns whether it needs rods for a new one.
  bool Unpose(int64_t hour, const PhysicsContext& context);
  // In motion, a climber is particles and any other plant rods. These borrow the plant.
  bool is_climber() const { return species_->proto().has_climber_model(); }
  Vine AsVine(int64_t hour, float ground);
  void ShowWater(int64_t hour, bool set_turgor);
  void EndSway(Sway& sway);
  // Valid while the plant is unchanged.
  Anatomy Dissect(int64_t hour) const;
  PlantPhysics& ChangePhysics();

  // Gives a settled plant its roots. Ones that have already grown have the reserves to treble.
  void TakeRoot(int64_t hour, rhizomorph::RootSystem roots);
  // Removes the given rows and all that they bear, and lets the plant respond.
  Removed Cut(int64_t hour, std::span<const int32_t> node_rows,
              std::span<const int32_t> organ_rows);
  // This plant under other parameters.
  absl::StatusOr<std::shared_ptr<Plant>> WithSpecies(SharedSpecies species, int64_t hour) const;

 private:
  void SetPace(int64_t hour, float pace);
  void AttachRoots();
  void Die(int64_t hour);
  // Unless `gradually`, the plant's water follows at once.
  void SupplyWater(int64_t hour, float supply, bool gradually);
  void SavePhysics(storage::v1::PlantBlob& blob) const;
  absl::Status LoadPhysics(const storage::v1::PlantBlob& blob, int64_t hour);
  size_t PhysicsBytes() const;

  uint32_t id_;
  SharedSpecies species_;
  Start start_;
  Vitals vitals_;
  PlantGraph graph_;
  std::unique_ptr<Grower> grower_;
  std::optional<rhizomorph::RootSystem> roots_;
  std::shared_ptr<const PlantPhysics> physics_;  // Null until something needs it.
  std::shared_ptr<const PlantGraph> posed_;
};

}  // namespace sapwood
