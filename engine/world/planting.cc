#include "engine/world/planting.h"

#include "absl/strings/str_cat.h"
#include "engine/core/status_macros.h"
#include "engine/environment/shapes.h"
#include "engine/growth/phytomer/xml/plant_xml.h"
#include "engine/schema/json.h"
#include "engine/schema/text.h"
#include "engine/schema/validate.h"
#include "engine/species/catalogue.h"
#include "engine/world/layout.h"

namespace sapwood {
namespace {

// Names of a place's random streams. Never renumber.
enum class Stream : uint8_t { kGrowth = 1, kPosition = 2, kGermination = 3, kSpecies = 4 };

struct Share {
  SharedSpecies species;
  double weight;
};

const SharedSpecies& DrawSpecies(const std::vector<Share>& shares, double total, Random random) {
  double left = random.Uniform() * total;
  for (const Share& share : shares) {
    left -= share.weight;
    if (left < 0) return share.species;
  }
  return shares.back().species;
}

}  // namespace

absl::Status Planter::Add(v1::Planting planting) {
  FillPresets(planting);
  if (!planting.species().empty() && !planting.mix().empty())
    return absl::InvalidArgumentError("a planting takes species or mix, not both");
  return planting.has_file() ? Import(planting) : Sow(planting);
}

absl::StatusOr<SharedSpecies> Planter::FindSpecies(const std::string& name,
                                                   const Overrides& overrides) {
  std::string key = absl::StrCat(name.size(), ":", name);
  for (const v1::Override& change : overrides)
    absl::StrAppend(&key, change.ByteSizeLong(), ":", change.SerializeAsString());
  SharedSpecies& found = found_[key];
  if (found != nullptr) return found;

  std::vector<std::string> known = BuiltInSpeciesNames();
  for (const SharedSpecies& own : world_.own_species) {
    known.push_back(own->proto().name());
    if (!SameName(name, own->proto().name())) continue;
    ASSIGN_OR_RETURN(found,
                     overrides.empty() ? own : SpeciesModel::Create(own->proto(), overrides));
    return found;
  }
  absl::StatusOr<v1::Species> built_in = BuiltInSpecies(name);
  if (absl::IsNotFound(built_in.status()))
    return absl::NotFoundError(UnknownName("species", name, known));
  RETURN_IF_ERROR(built_in.status());
  ASSIGN_OR_RETURN(found, SpeciesModel::Create(*std::move(built_in), overrides));
  return found;
}

absl::Status Planter::CheckRoomFor(uint64_t plants) const {
  const uint64_t total = world_.plants.size() + plants;
  if (total <= static_cast<uint64_t>(world_.limits.max_plants)) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat(
      "the world would have ", total, " plants; the limit is ", world_.limits.max_plants));
}

absl::Status Planter::Sow(const v1::Planting& planting) {
  const uint64_t places = PlaceCount(planting);
  RETURN_IF_ERROR(CheckRoomFor(places));
  if (planting.species().empty() && planting.mix().empty())
    return absl::InvalidArgumentError("a planting needs a species");
  auto mix = planting.mix();
  if (mix.empty()) {
    mix.Add()->set_species(planting.species());
    mix[0].set_weight(1);
  }
  std::vector<Share> shares;
  double total = 0;
  double spacing = 0;
  for (const v1::SpeciesShare& share : mix) {
    ASSIGN_OR_RETURN(SharedSpecies species, FindSpecies(share.species(), planting.overrides()));
    total += share.weight();
    spacing = std::max(spacing, species->proto().spacing_m());
    shares.push_back({std::move(species), share.weight()});
  }
  if (total <= 0) return absl::InvalidArgumentError("the weights of a mix must not all be 0");

  for (uint64_t place = 0; place < places; ++place) {
    // A place uses up its id even if nothing germinates, so the rate changes no other plant.
    const uint32_t id = world_.next_plant_id++;
    const Random random = Random(world_.seed).For(id);
    if (!random.For(Stream::kGermination).Chance(planting.germination_rate())) continue;
    const SharedSpecies& species = DrawSpecies(shares, total, random.For(Stream::kSpecies));
    PlantGraph graph{.origin =
                         PlacePosition(planting, place, spacing, random.For(Stream::kPosition))};
    ASSIGN_OR_RETURN(auto grower, species->model->Sow(random.For(Stream::kGrowth), planting.empty(),
                                                      graph, world_.Around(budget_)));
    world_.plants.push_back(std::make_shared<Plant>(
        id, species, Plant::Start{.hour = world_.hour()}, std::move(graph), std::move(grower)));
  }
  return absl::OkStatus();
}

absl::Status Planter::Import(const v1::Planting& planting) {
  const absl::Status status = ImportXml(planting);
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

absl::Status Planter::ImportXml(const v1::Planting& planting) {
  XmlInput input(planting.file().content());
  if (!XmlInput::Is(input.root(), "helios"))
    input.Fail(input.root(), "this is not plant XML, whose outer element is <helios>");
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
                                            Random(world_.seed).For(id).For(Stream::kGrowth),
                                            world_.Around(budget_)));
    world_.plants.push_back(
        std::make_shared<Plant>(id, species, Plant::Start{world_.hour(), plant.age_days, true},
                                std::move(plant.graph), std::move(plant.grower)));
  }
  return absl::OkStatus();
}

}  // namespace sapwood
