// The shoot of the Rhizomorph model as a Grower. Its vigour comes from the balance with its roots.
#pragma once

#include "engine/growth/abilities.h"
#include "engine/growth/rhizomorph/system.h"
#include "engine/species/compiled_species.h"

namespace sapwood::rhizomorph {

class ShootModel : public GrowthModel {
 public:
  struct Rules {
    const v1::RhizomorphModel& model() const { return species->proto->rhizomorph_model(); }

    std::shared_ptr<const CompiledSpecies> species;
    int style = 0;
    std::optional<int> leaf;
  };

  static absl::StatusOr<std::shared_ptr<const GrowthModel>> Create(
      std::shared_ptr<const CompiledSpecies> species);
  explicit ShootModel(std::shared_ptr<const Rules> rules) : rules_(std::move(rules)) {}

  absl::StatusOr<std::unique_ptr<Grower>> Sow(Random random, bool empty, PlantGraph& graph,
                                              const Surroundings& around) const override;
  absl::StatusOr<std::unique_ptr<Grower>> Load(const storage::v1::PlantBlob& blob, double age,
                                               const PlantGraph& graph) const override;
  float LeafLength() const override { return 0; }

 private:
  std::shared_ptr<const Rules> rules_;
};

}  // namespace sapwood::rhizomorph
