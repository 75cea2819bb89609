// One plant of a world, and the parts that it holds. The stages in step/ and the functions of
// plant_physics.h work on those parts.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "engine/growth/abilities.h"
#include "engine/growth/rhizomorph/root_system.h"
#include "engine/physiology/harm.h"
#include "engine/physiology/life.h"
#include "engine/physiology/thirst.h"
#include "engine/plant/clock.h"
#include "engine/plant/plant_graph.h"
#include "engine/world/species_model.h"

namespace sapwood {

struct PlantPhysics;

struct Removed {
  uint32_t nodes = 0;
  uint32_t organs = 0;
};

// How a plant is faring in its soil and the shade of trees. Field names are those in the store.
struct Vitals {
  double rooted_to = 0;   // The development up to which the roots have grown.
  float shade = 0;        // The share of the sky that others hide.
  float soil_vigour = 1;  // What the paper's roots allow the shoot, besides its water.
  float greatest_leaf_area = 0;
  float parched_days = 0;
  uint8_t dead = 0;
  physiology::Cause cause = physiology::Cause::kThirst;
  float fatal_c = 0;

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("rooted_to", &Vitals::rooted_to);
    visit("shade", &Vitals::shade);
    visit("soil_vigour", &Vitals::soil_vigour);
    visit("greatest_leaf_area", &Vitals::greatest_leaf_area);
    visit("parched_days", &Vitals::parched_days);
    visit("dead", &Vitals::dead);
    visit("cause", &Vitals::cause);
    visit("fatal_c", &Vitals::fatal_c);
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

  Plant(uint32_t id, SharedSpecies species, Start joined, PlantGraph graph,
        std::unique_ptr<Grower> grower);
  Plant(const Plant& other);
  Plant& operator=(const Plant&) = delete;

  static absl::StatusOr<std::shared_ptr<Plant>> Load(uint32_t id, SharedSpecies species,
                                                     const storage::v1::PlantBlob& blob,
                                                     int64_t hour);
  void Save(storage::v1::PlantBlob& blob) const;
  size_t ByteSize() const;

  uint32_t id() const { return id_; }
  const SharedSpecies& species() const { return species_; }
  const physiology::Traits& traits() const { return species_->traits; }
  const Grower& grower() const { return *grower_; }
  Grower& grower() { return *grower_; }
  // As it looks: bent, if physics has bent it.
  const PlantGraph& graph() const { return posed ? *posed : grown; }
  // The graph as its grower knows it: without the roots.
  PlantGraph ShootGraph() const;
  double AgeAt(int64_t hour) const {
    return start.age_days + static_cast<double>(hour - start.hour) / kHoursPerDay;
  }
  bool IsDormant(int64_t hour) const;
  // The one value through which its soil and the shade of trees limit any grower.
  float Vigour() const;
  bool IsSown() const { return life && life->phenology.IsSown(clock.development); }

  void Unsettle();
  // Brings the graph of an unsettled plant up to date, and leaves its roots off.
  void SettleShoots(int64_t hour);
  void Settle(int64_t hour);

  // Gives a settled plant its roots. Ones that have already grown have the reserves to treble.
  void TakeRoot(int64_t hour, rhizomorph::RootSystem system);
  // Removes the given rows and all that they bear, and lets the plant respond.
  Removed Cut(int64_t hour, std::span<const int32_t> node_rows,
              std::span<const int32_t> organ_rows);
  void Die(int64_t hour, physiology::Death death = {});
  // This plant under other parameters.
  absl::StatusOr<std::shared_ptr<Plant>> WithSpecies(SharedSpecies species, int64_t hour) const;

  Start start;
  PlantClock clock;
  Vitals vitals;
  PlantGraph grown;
  std::optional<rhizomorph::RootSystem> roots;
  physiology::Thirst thirst;                    // Untouched without roots.
  std::optional<physiology::Life> life;         // None under the schedule.
  std::shared_ptr<const PlantPhysics> physics;  // Null until something needs it.
  std::shared_ptr<const PlantGraph> posed;      // Null unless physics has bent it.

 private:
  void AttachRoots();
  void FollowRootCut();

  uint32_t id_;
  SharedSpecies species_;
  std::unique_ptr<Grower> grower_;
};

}  // namespace sapwood
