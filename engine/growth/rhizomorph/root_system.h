// The roots of a plant of any model (Li et al. 2023, section 5.3).
#pragma once

#include <optional>
#include <vector>

#include "engine/environment/root_zone.h"
#include "engine/growth/grower.h"
#include "engine/growth/rhizomorph/system.h"
#include "engine/species/compiled_species.h"

namespace sapwood::rhizomorph {

// Roots and their axes take ids from here on, so that adding them changes no id above ground.
inline constexpr uint32_t kFirstRootId = 10'000'000;

// What the roots make of the soil that they are in.
struct RootReport {
  Totals totals;
  float length = 0;        // Metres.
  float availability = 1;  // Of water, from 0 to 1: the mean along their length.
  float nutrients = 1;     // The mean level at their tips.
};

// One tick of a root system.
struct RootStep {
  const v1::Roots& traits;
  const Land& land;
  Vec3 origin;
  double age_days;
  float days;   // Of development.
  bool living;  // Off the schedule, where soil can lack air and the plant has books of nitrogen.
  float potential = 1;           // root_g, from 0 to 1.
  float most_length = INFINITY;  // That may be added, in metres.
};

class RootSystem {
 public:
  explicit RootSystem(Random random);
  static absl::StatusOr<std::optional<RootSystem>> Load(const storage::v1::PlantBlob& blob);
  void Save(storage::v1::PlantBlob& blob) const;

  const System& system() const { return system_; }
  System& system() { return system_; }

  // Starts the primary root, if there is none, and says whether it did.
  bool Germinate(const v1::Roots& traits, double age_days);
  RootReport Sense(const v1::Roots& traits, const Land& land, Vec3 origin) const;
  // The sum of their lengths, each by how much of its uptake it keeps at its age.
  double AbsorbingLength(const v1::Roots& traits, double age_days) const;
  // Shares that out over the cells.
  RootZone Zone(const v1::Roots& traits, const Land& land, Vec3 origin, double age_days) const;
  absl::Status Grow(const RootStep& step, const RootReport& report, PartBudget& budget);

  // Adds the roots to the end of a graph, and takes them off again. Between the two, nothing may be
  // added to the graph.
  void Attach(const v1::Roots& traits, int style, PlantGraph& graph) const;
  static void Detach(PlantGraph& graph);
  // Follows a cut made while they were attached.
  void FollowCut(const v1::Roots& traits, const PlantGraph& graph);

 private:
  bool HasFineRoot(const v1::Roots& traits, const Segment& segment) const;

  System system_;
  uint64_t key_;
  uint32_t steps_ = 0;
  Vec3 ground_normal_ = UnitZ();
  // Girths and side roots are not stored, so the roots of the first release keep its rules for
  // them.
  bool flared_ = true;
};

}  // namespace sapwood::rhizomorph
