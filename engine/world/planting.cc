#include "engine/world/planting.h"

#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "engine/species/catalogue.h"
#include "engine/world/layout.h"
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

  struct Seed {
    uint32_t id;
    SharedSpecies species;
    Vec3 position;
  };
  std::vector<Seed> seeds;
  google::protobuf::RepeatedPtrField<v1::Obstacle> supports;
  for (uint64_t place = 0; place < places; ++place) {
    // A place uses up its id even if nothing germinates, so the rate changes no other plant.
    const uint32_t id = world_.next_plant_id++;
    const Random random = Random(world_.seed).For(id);
    if (!random.For(PlantStream::kGermination).Chance(planting.germination_rate())) continue;
    const Seed& seed = seeds.emplace_back(Seed{
        id, DrawSpecies(shares, total, random.For(PlantStream::kSpecies)),
        OnSurface(PlacePosition(planting, place, spacing, random.For(PlantStream::kPosition)))});
    for (const v1::Obstacle& part : seed.species->proto().climber_model().support()) {
      if (lacks_supports_) *supports.Add() = Shifted(part, seed.position);
    }
  }
  if (!supports.empty()) RETURN_IF_ERROR(world_.AddObstacles(supports));

  for (const auto& [id, species, position] : seeds) {
    PlantGraph graph{.origin = position};
    ASSIGN_OR_RETURN(auto grower,
                     species->model->Sow(Random(world_.seed).For(id).For(PlantStream::kGrowth),
                                         planting.empty(), graph, world_.Around(budget_)));
    world_.plants.push_back(std::make_shared<Plant>(
        id, species, Plant::Start{.hour = world_.hour()}, std::move(graph), std::move(grower)));
  }
  return absl::OkStatus();
}

}  // namespace sapwood
