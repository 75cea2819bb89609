#include "engine/world/species_model.h"

#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "engine/growth/climber/climber_grower.h"
#include "engine/growth/measured/measured_grower.h"
#include "engine/growth/phytomer/phytomer_grower.h"
#include "engine/growth/rhizomorph/shoot_grower.h"
#include "engine/growth/tree/tree_grower.h"
#include "engine/species/overrides.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

absl::StatusOr<std::shared_ptr<const GrowthModel>> CreateModel(
    const std::shared_ptr<const CompiledSpecies>& species) {
  switch (species->proto->model_case()) {
    case v1::Species::kPhytomerModel: {
      ASSIGN_OR_RETURN(auto rules, phytomer::Rules::Compile(species));
      return std::make_shared<const phytomer::PhytomerModel>(std::move(rules));
    }
    case v1::Species::kTreeModel:
      return tree::TreeModel::Create(species);
    case v1::Species::kRhizomorphModel:
      return rhizomorph::ShootModel::Create(species);
    case v1::Species::kClimberModel:
      return climber::CreateModel(species);
    case v1::Species::kMeasuredModel:
      return measured::CreateModel();
    case v1::Species::MODEL_NOT_SET:
      break;
  }
  return absl::InvalidArgumentError(
      "it needs a phytomer_model, a tree_model, a rhizomorph_model or a climber_model");
}

absl::StatusOr<SharedSpecies> Build(v1::Species species, const Overrides& overrides) {
  if (species.name().empty()) return absl::InvalidArgumentError("it needs a name");
  // Resolving first keeps an override of one shoot type from passing to those that are like it.
  if (!overrides.empty()) RETURN_IF_ERROR(ResolveSpecies(species));
  for (const v1::Override& change : overrides) RETURN_IF_ERROR(ApplyOverride(change, species));

  auto built = std::make_shared<SpeciesModel>();
  ASSIGN_OR_RETURN(built->compiled, CompiledSpecies::Compile(std::move(species)));
  ASSIGN_OR_RETURN(built->model, CreateModel(built->compiled));
  ASSIGN_OR_RETURN(built->traits, physiology::Traits::Compile(built->proto()));
  ASSIGN_OR_RETURN(built->root_style,
                   built->compiled->FindStyle(built->proto().roots().style(), "roots.style"));
  for (const v1::Obstacle& part : built->proto().trellis()) {
    if (part.has_ground()) return absl::InvalidArgumentError("a trellis cannot have a ground");
    std::vector<std::string> warnings;
    ASSIGN_OR_RETURN(TriangleMesh mesh, Tessellate(part, warnings));
    built->trellis.push_back(
        {0, part.color(), std::make_shared<const TriangleMesh>(std::move(mesh))});
  }
  return built;
}

}  // namespace

absl::StatusOr<SharedSpecies> SpeciesModel::Create(v1::Species species,
                                                   const Overrides& overrides) {
  const std::string name = Quoted(species.name());
  absl::StatusOr<SharedSpecies> built = Build(std::move(species), overrides);
  if (built.ok()) return built;
  return absl::Status(built.status().code(),
                      absl::StrCat("species ", name, ": ", built.status().message()));
}

}  // namespace sapwood
