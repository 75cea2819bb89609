#include "engine/world/planting.h"

#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "engine/species/catalogue.h"
#include "engine/world/layout.h"
#include "engine/world/upbringing.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "proto/schema/validate.h"

namespace sapwood {
namespace {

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
  RETURN_IF_ERROR(CheckUpbringing(planting, world_));
  const size_t first = world_.plants.size();
  RETURN_IF_ERROR(planting.has_file() ? Import(planting) : Sow(planting));
  return BringUp(planting, first, world_);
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
  bool woody = false;
  for (const v1::SpeciesShare& share : mix) {
    ASSIGN_OR_RETURN(SharedSpecies species, FindSpecies(share.species(), planting.overrides()));
    total += share.weight();
    spacing = std::max(spacing, species->proto().spacing_m());
    woody |= species->traits.woody;
    shares.push_back({std::move(species), share.weight()});
  }
  if (total <= 0) return absl::InvalidArgumentError("the weights of a mix must not all be 0");
  ASSIGN_OR_RETURN(const Layout layout, Layout::Create(planting, spacing, woody));
  RETURN_IF_ERROR(CheckRoomFor(layout.count()));
  if (planting.has_field()) {
    if (world_.plot)
      return absl::FailedPreconditionError("the world already has a field; it can have only one");
    if (world_.soil != nullptr)
      return absl::FailedPreconditionError("a field must be planted before the world has soil");
    world_.plot = layout.plot();
  }
  world_.planted_m2 += layout.Area();

  struct Seed {
    uint32_t id;
    SharedSpecies species;
    Vec3 position;
  };
  std::vector<Seed> seeds;
  google::protobuf::RepeatedPtrField<v1::Obstacle> supports;
  for (uint64_t place = 0; place < layout.count(); ++place) {
    // A place uses up its id even if nothing germinates, so the rate changes no other plant.
    const uint32_t id = world_.next_plant_id++;
    const Random random = Random(world_.seed).For(id);
    if (!random.For(PlantStream::kGermination).Chance(planting.germination_rate())) continue;
    const Seed& seed = seeds.emplace_back(
        Seed{id, DrawSpecies(shares, total, random.For(PlantStream::kSpecies)),
             OnSurface(layout.Position(place, random.For(PlantStream::kPosition)))});
    for (const v1::Obstacle& part : seed.species->proto().climber_model().support()) {
      if (lacks_supports_) *supports.Add() = Shifted(part, seed.position);
    }
  }
  if (!supports.empty()) RETURN_IF_ERROR(world_.AddObstacles(supports));

  Surroundings around = world_.Around(budget_);
  around.ration.limited = world_.living ? 1 : 0;
  for (const auto& [id, species, position] : seeds) {
    PlantGraph graph{.origin = position};
    ASSIGN_OR_RETURN(auto grower,
                     species->model->Sow(Random(world_.seed).For(id).For(PlantStream::kGrowth),
                                         planting.empty(), graph, around));
    world_.plants.push_back(std::make_shared<Plant>(
        id, species, Plant::Start{.hour = world_.hour()}, std::move(graph), std::move(grower)));
  }
  return absl::OkStatus();
}

}  // namespace sapwood
