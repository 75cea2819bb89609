// A world as the messages of plant.proto.
#include "engine/core/executor.h"
#include "engine/environment/shapes.h"
#include "engine/plant/measures.h"
#include "engine/world/world_state.h"
#include "proto/schema/status_macros.h"
#include "sapwood/v1/plant.pb.h"

namespace sapwood {
namespace {

v1::Measures MeasurePlants(std::span<const std::shared_ptr<const Plant>> plants) {
  std::vector<PlantMeasures> each(plants.size());
  ParallelFor(plants.size(), [&](size_t i) {
    each[i] = MeasurePlant(plants[i]->graph(), plants[i]->species()->compiled->organ_sizes);
  });
  v1::Measures sum;
  sum.set_plants(plants.size());
  for (size_t i = 0; i < plants.size(); ++i) {
    sum.set_nodes(sum.nodes() + plants[i]->graph().nodes.size());
    sum.set_shoots(sum.shoots() + each[i].shoots);
    sum.set_root_length_m(sum.root_length_m() + each[i].root_length_m);
    sum.set_root_depth_m(sum.root_depth_m() +
                         static_cast<double>(each[i].root_depth_m) / plants.size());
    sum.set_leaf_water(sum.leaf_water() + each[i].leaf_water / plants.size());
    sum.set_stem_water(sum.stem_water() + each[i].stem_water / plants.size());
    sum.set_phytomers(sum.phytomers() + each[i].phytomers);
    sum.set_leaves(sum.leaves() + each[i].leaves);
    sum.set_flowers(sum.flowers() + each[i].flowers);
    sum.set_fruit(sum.fruit() + each[i].fruit);
    sum.set_leaf_area_m2(sum.leaf_area_m2() + each[i].leaf_area_m2);
    sum.set_height_m(sum.height_m() + static_cast<double>(each[i].height_m) / plants.size());
    sum.set_width_m(sum.width_m() + static_cast<double>(each[i].width_m) / plants.size());
  }
  return sum;
}

void DescribeShoots(const Plant& plant, v1::PlantDetail& detail) {
  const PlantGraph& graph = plant.graph();
  for (size_t row = 0; row < graph.shoots.size(); ++row) {
    if (plant.roots && graph.shoots.id[row] >= rhizomorph::kFirstRootId) break;
    v1::ShootDetail& shoot = *detail.add_shoots();
    shoot.set_id(graph.shoots.id[row]);
    shoot.set_order(graph.shoots.order[row]);
    shoot.set_type(plant.grower().ShootTypeName(graph.shoots.type[row]));
  }
  const Nodes& nodes = graph.nodes;
  for (size_t row = 0; row < nodes.size(); ++row) {
    if (nodes.kind[row] != PartKind::kStem) continue;
    v1::ShootDetail& shoot = *detail.mutable_shoots(graph.FindShoot(nodes.shoot[row]));
    if (shoot.node_ids().empty()) {
      SetVector(nodes.base[row], shoot.mutable_base());
      if (const int32_t parent = nodes.parent[row]; parent != kNoRow) {
        shoot.set_parent_shoot_id(nodes.shoot[parent]);
        shoot.set_parent_node_id(nodes.id[parent]);
      }
    }
    shoot.add_node_ids(nodes.id[row]);
    shoot.set_length_m(shoot.length_m() + nodes.length[row]);
    SetVector(nodes.tip(row), shoot.mutable_tip());
  }
}

void DescribeParts(const Plant& plant, v1::PlantDetail& detail) {
  const Nodes& nodes = plant.graph().nodes;
  const Organs& organs = plant.graph().organs;
  // `node` is the row of the segment itself, or of the one that bears the organ.
  const auto add = [&](const auto& table, size_t row, size_t node, Vec3 base) -> v1::Part& {
    v1::Part& part = *detail.add_parts();
    part.set_id(table.id[row]);
    part.set_kind(static_cast<v1::PartKind>(table.kind[row]));
    part.set_age_days(std::max(0.0, detail.development_days() - table.birth_day[row]));
    part.set_shoot_id(nodes.shoot[node]);
    part.set_water(table.water[row]);
    SetVector(base, part.mutable_base());
    SetVector(table.tip(row), part.mutable_tip());
    return part;
  };
  for (size_t row = 0; row < nodes.size(); ++row) {
    v1::Part& part = add(nodes, row, row, nodes.base[row]);
    if (nodes.parent[row] != kNoRow) part.set_parent_id(nodes.id[nodes.parent[row]]);
    part.set_radius_m(nodes.radius[row]);
  }
  for (size_t row = 0; row < organs.size(); ++row) {
    v1::Part& part = add(organs, row, organs.node[row], organs.position[row]);
    part.set_parent_id(nodes.id[organs.node[row]]);
    part.set_maturity(organs.maturity[row]);
    if (organs.kind[row] == PartKind::kLeaf)
      part.set_area_m2(OrganArea(organs, row, plant.species()->compiled->organ_sizes));
  }
}

v1::Stage StageOf(const Plant& plant, const v1::Measures& measures, double development) {
  if (plant.vitals.dead != 0) return v1::STAGE_DEAD;
  if (plant.grower().IsDormant(development)) return v1::STAGE_DORMANT;
  if (measures.fruit() > 0) return v1::STAGE_FRUITING;
  return measures.flowers() > 0 ? v1::STAGE_FLOWERING : v1::STAGE_VEGETATIVE;
}

}  // namespace

v1::Measures World::Measure() const { return MeasurePlants(state_->plants); }

absl::StatusOr<v1::PlantDetail> World::Describe(uint32_t plant_id) const {
  ASSIGN_OR_RETURN(const size_t index, state_->FindPlant(plant_id));
  const Plant& plant = *state_->plants[index];
  v1::PlantDetail detail;
  detail.set_id(plant.id());
  detail.set_species(plant.species()->proto().name());
  *detail.mutable_parameters() = plant.species()->proto();
  SetVector(plant.graph().origin, detail.mutable_position());
  detail.set_age_days(plant.AgeAt(state_->hour()));
  *detail.mutable_measures() = MeasurePlants(std::span(state_->plants).subspan(index, 1));
  detail.set_development_days(plant.clock.At(state_->hour()));
  detail.set_vigour(plant.vitals.dead != 0 ? 0 : plant.vitals.Vigour());
  detail.set_stage(StageOf(plant, detail.measures(), detail.development_days()));
  DescribeShoots(plant, detail);
  DescribeParts(plant, detail);
  return detail;
}

}  // namespace sapwood
