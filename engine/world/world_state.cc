#include "engine/world/world_state.h"

#include <numeric>

#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "proto/schema/validate.h"

namespace sapwood {

PartBudget WorldState::Budget() const {
  int64_t used = 0;
  for (const auto& plant : plants) used += plant->graph().part_count();
  return {limits.max_nodes, used};
}

Surroundings WorldState::Around(PartBudget& budget, const Plant& plant) const {
  Surroundings around = Around(budget);
  around.vigour = plant.Vigour();
  if (plant.life) around.ration = plant.life->ration;
  return around;
}

absl::StatusOr<size_t> WorldState::FindPlant(uint32_t id) const {
  const auto found =
      std::lower_bound(plants.begin(), plants.end(), id,
                       [](const auto& plant, uint32_t v) { return plant->id() < v; });
  if (found != plants.end() && (*found)->id() == id) return found - plants.begin();
  if (plants.empty())
    return absl::NotFoundError(absl::StrCat("there is no plant ", id, "; the world has none"));
  return absl::NotFoundError(absl::StrCat("there is no plant ", id, "; ids run from ",
                                          plants.front()->id(), " to ", plants.back()->id()));
}

absl::StatusOr<std::vector<size_t>> WorldState::FindPlants(const PlantIds& ids) const {
  std::vector<size_t> indices(ids.empty() ? plants.size() : 0);
  std::iota(indices.begin(), indices.end(), 0);
  for (const uint32_t id : ids) {
    ASSIGN_OR_RETURN(indices.emplace_back(), FindPlant(id));
  }
  std::sort(indices.begin(), indices.end());
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  return indices;
}

absl::Status WorldState::AddOwnSpecies(
    const google::protobuf::RepeatedPtrField<v1::Species>& species) {
  for (const v1::Species& one : species) {
    ASSIGN_OR_RETURN(SharedSpecies model, SpeciesModel::Create(one));
    std::erase_if(own_species, [&one](const SharedSpecies& old) {
      return SameName(old->proto().name(), one.name());
    });
    own_species.push_back(std::move(model));
  }
  return absl::OkStatus();
}

absl::Status WorldState::AddObstacles(
    const google::protobuf::RepeatedPtrField<v1::Obstacle>& shapes) {
  std::vector<Obstacle> list = obstacles.list();
  for (const v1::Obstacle& shape : shapes) {
    ASSIGN_OR_RETURN(list.emplace_back(),
                     Obstacle::Create(next_obstacle_id++, shape, limits, warnings));
  }
  ASSIGN_OR_RETURN(obstacles, Obstacles::Create(std::move(list), limits));
  return absl::OkStatus();
}

absl::Status WorldState::SetAttractions(
    const google::protobuf::RepeatedPtrField<v1::Attraction>& list) {
  attractions = list;
  for (v1::Attraction& attraction : attractions) FillPresets(attraction);
  ASSIGN_OR_RETURN(attractors, CreateAttractors(attractions));
  return absl::OkStatus();
}

void WorldState::SetSun(const v1::Sunlight& settings) {
  sun = settings;
  FillPresets(sun);
  const float azimuth = Radians(sun.azimuth_deg());
  const float elevation = Radians(sun.elevation_deg());
  guidance.sun = {cosf(azimuth) * cosf(elevation), sinf(azimuth) * cosf(elevation),
                  sinf(elevation)};
}

absl::Status WorldState::AddPaint(const google::protobuf::RepeatedPtrField<v1::Dab>& dabs) {
  constexpr int kMostDabs = 5000;
  if (paint.size() + dabs.size() > kMostDabs)
    return absl::ResourceExhaustedError(
        absl::StrCat("the world would have over ", kMostDabs, " dabs of paint; clear it"));
  for (const v1::Dab& dab : dabs) FillPresets(*paint.Add() = dab);
  guidance.paint.clear();
  for (const v1::Dab& dab : paint)
    guidance.paint.push_back({ToVec3(dab.center()), static_cast<float>(dab.radius_m()),
                              static_cast<float>(dab.strength())});
  return absl::OkStatus();
}

void WorldState::SetAvoidance(const v1::Avoidance& settings) {
  avoidance = settings;
  FillPresets(*avoidance);
}

}  // namespace sapwood
