// Joins a species to the model that grows it.
#pragma once

#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/growth/grower.h"
#include "engine/physiology/traits.h"
#include "engine/plant/scene_view.h"
#include "engine/species/compiled_species.h"

namespace sapwood {

using Overrides = google::protobuf::RepeatedPtrField<v1::Override>;

// Immutable, and shared by the plants of the species.
struct SpeciesModel {
  static absl::StatusOr<std::shared_ptr<const SpeciesModel>> Create(
      v1::Species species, const Overrides& overrides = {});

  const v1::Species& proto() const { return *compiled->proto; }

  std::shared_ptr<const CompiledSpecies> compiled;
  std::shared_ptr<const GrowthModel> model;
  physiology::Traits traits;
  int root_style = 0;
  std::vector<ObstacleView> trellis;  // Placed from the plant's base.
};

using SharedSpecies = std::shared_ptr<const SpeciesModel>;

}  // namespace sapwood
