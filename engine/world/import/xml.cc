// Plants from users' files.
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "engine/growth/phytomer/xml/plant_xml.h"
#include "engine/growth/rhizomorph/traced_roots.h"
#include "engine/world/planting.h"
#include "proto/schema/json.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {

absl::Status Planter::Import(const v1::Planting& planting) {
  absl::Status status;
  const std::string text = DecodeText(planting.file().content()).value_or("<");
  if (absl::StartsWith(absl::StripLeadingAsciiWhitespace(text), "<") ||
      absl::EndsWithIgnoreCase(planting.file().name(), "ml")) {
    XmlInput input(planting.file().content());
    status = XmlInput::Is(input.root(), "rsml") ? ImportRsml(input, planting)
                                                : ImportXml(input, planting);
  } else {
    status = ImportTable(planting);
  }
  if (status.ok() || planting.file().name().empty()) return status;
  return {status.code(), absl::StrCat(Quoted(planting.file().name()), ": ", status.message())};
}

absl::StatusOr<std::vector<SharedSpecies>> Planter::ReadXmlSpecies(XmlInput& input,
                                                                   const v1::Planting& planting) {
  std::vector<SharedSpecies> list;
  for (const pugi::xml_node element : XmlInput::Children(input.root(), "sapwood_species")) {
    if (input.IntegerAttribute(element, "format", 1, INT32_MAX) > phytomer::kXmlFormat)
      input.Fail(element, "the file is from a newer Sapwood");
    v1::Species species;
    if (const absl::Status read = ParseJson(XmlInput::Text(element), species); !read.ok()) {
      input.Fail(element, absl::StrCat("in <sapwood_species>, ", read.message()));
    }
    RETURN_IF_ERROR(input.status());
    if (!planting.species().empty() && !SameName(planting.species(), species.name())) {
      world_.warnings.push_back(absl::StrCat("the file says that it holds ", Quoted(species.name()),
                                             ", so ", Quoted(planting.species()), " was not used"));
    }
    ASSIGN_OR_RETURN(list.emplace_back(),
                     SpeciesModel::Create(std::move(species), planting.overrides()));
  }
  return list;
}

absl::Status Planter::ImportXml(XmlInput& input, const v1::Planting& planting) {
  if (!XmlInput::Is(input.root(), "helios"))
    input.Fail(input.root(),
               "this is neither plant XML nor RSML, whose outer elements are <helios> and <rsml>");
  const std::vector<pugi::xml_node> instances = XmlInput::Children(input.root(), "plant_instance");
  if (instances.empty()) input.Fail(input.root(), "<helios> lacks <plant_instance>");
  RETURN_IF_ERROR(input.status());
  RETURN_IF_ERROR(CheckRoomFor(instances.size()));
  ASSIGN_OR_RETURN(const std::vector<SharedSpecies> listed, ReadXmlSpecies(input, planting));

  for (const pugi::xml_node instance : instances) {
    SharedSpecies species;
    if (const pugi::xml_node own = input.Optional(instance, "sapwood_plant");
        own && !listed.empty()) {
      species = listed[input.IntegerAttribute(own, "species", 0, listed.size() - 1)];
    } else if (planting.species().empty()) {
      return absl::InvalidArgumentError(
          "the file does not say its species; name one (--species NAME)");
    } else {
      ASSIGN_OR_RETURN(species, FindSpecies(planting.species(), planting.overrides()));
    }
    const auto* model = dynamic_cast<const phytomer::PhytomerModel*>(species->model.get());
    if (model == nullptr)
      return absl::InvalidArgumentError("plant XML needs a species of the phytomer model");
    const uint32_t id = world_.next_plant_id++;
    ASSIGN_OR_RETURN(auto plant,
                     phytomer::ReadPlantXml(input, instance, *model, ToVec3(planting.position()),
                                            Random(world_.seed).For(id).For(PlantStream::kGrowth),
                                            world_.Around(budget_)));
    world_.plants.push_back(
        std::make_shared<Plant>(id, species, Plant::Start{world_.hour(), plant.age_days, true},
                                std::move(plant.graph), std::move(plant.grower)));
  }
  return absl::OkStatus();
}

absl::Status Planter::ImportRsml(XmlInput& input, const v1::Planting& planting) {
  const v1::PlantFile& file = planting.file();
  ASSIGN_OR_RETURN(const std::vector<TracedPlant> traced,
                   ReadRsml(input,
                            {file.has_scale_m() ? std::optional(file.scale_m()) : std::nullopt,
                             file.depth_axis()},
                            world_.warnings));
  RETURN_IF_ERROR(CheckRoomFor(traced.size()));
  // With no species named, the roots have no shoot.
  const bool bare = planting.species().empty();
  v1::Species rootstock;
  rootstock.set_name("roots");
  rootstock.mutable_phytomer_model()->add_shoot_types()->set_name("stem");
  ASSIGN_OR_RETURN(const SharedSpecies species,
                   bare ? SpeciesModel::Create(rootstock, planting.overrides())
                        : FindSpecies(planting.species(), planting.overrides()));
  for (const TracedPlant& tracing : traced) {
    const uint32_t id = world_.next_plant_id++;
    const Vec3 apart = tracing[0].points[0] - traced[0][0].points[0];
    PlantGraph graph{.origin = OnSurface(ToVec3(planting.position()) + Vec3{apart.x, apart.y, 0})};
    ASSIGN_OR_RETURN(auto grower,
                     species->model->Sow(Random(world_.seed).For(id).For(PlantStream::kGrowth),
                                         bare || planting.empty(), graph, world_.Around(budget_)));
    ASSIGN_OR_RETURN(auto roots, rhizomorph::FromTracing(tracing, species->proto().roots(),
                                                         world_.RootRandom(id), budget_));
    auto plant = std::make_shared<Plant>(id, species, Plant::Start{world_.hour(), 0, true},
                                         std::move(graph), std::move(grower));
    plant->TakeRoot(world_.hour(), std::move(roots));
    world_.plants.push_back(std::move(plant));
  }
  return absl::OkStatus();
}

}  // namespace sapwood
