// One plant in detail, and the deaths among many.
#include <map>

#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "engine/plant/measures.h"
#include "engine/world/measure.h"
#include "engine/world/plant_life.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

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

void DescribeParts(const Plant& plant, const physiology::Masses& masses,
                   std::span<const float> light, v1::PlantDetail& detail) {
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
    part.set_mass_kg(masses.nodes[row]);
  }
  for (size_t row = 0; row < organs.size(); ++row) {
    v1::Part& part = add(organs, row, organs.node[row], organs.position[row]);
    part.set_parent_id(nodes.id[organs.node[row]]);
    part.set_maturity(organs.maturity[row]);
    part.set_mass_kg(masses.organs[row]);
    if (organs.kind[row] != PartKind::kLeaf) continue;
    part.set_area_m2(OrganArea(organs, row, plant.species()->compiled->organ_sizes));
    part.set_light_mj_per_m2(light[row]);
  }
}

void DescribeCarbon(const physiology::Books& books, v1::CarbonBalance& balance) {
  balance.set_given_kg(books.given);
  balance.set_fixed_kg(books.fixed);
  balance.set_respired_kg(books.respired);
  balance.set_shed_kg(books.shed);
  balance.set_reserve_kg(books.reserve);
}

void DescribeUptake(const Plant& plant, v1::PlantDetail& detail) {
  v1::WaterBalance& water = *detail.mutable_water();
  water.set_taken_up(plant.thirst.taken_up);
  water.set_given(plant.thirst.given);
  water.set_transpired(plant.thirst.transpired);
  water.set_lacking(plant.thirst.lacking);
  detail.set_water_stress(WaterStress(plant));
  if (!plant.life) return;
  const physiology::Nitrogen& books = plant.life->nitrogen;
  v1::NitrogenBalance& nitrogen = *detail.mutable_nitrogen();
  nitrogen.set_held_kg(books.held);
  nitrogen.set_given_kg(books.given);
  nitrogen.set_taken_up_kg(books.taken_up);
  nitrogen.set_fixed_kg(books.fixed);
  nitrogen.set_shed_kg(books.shed);
  detail.set_nitrogen_stress(1 - books.index);
}

std::string CauseOfDeath(const Plant& plant) {
  return physiology::Explain({plant.vitals.cause, plant.vitals.fatal_c});
}

}  // namespace

std::vector<std::string> World::DeathsSince(const World& before) const {
  std::map<std::pair<std::string, physiology::Cause>, std::vector<const Plant*>> deaths;
  for (const auto& plant : state_->plants) {
    if (plant->vitals.dead == 0) continue;
    const absl::StatusOr<size_t> index = before.state_->FindPlant(plant->id());
    if (!index.ok() || before.plants()[*index]->vitals.dead == 0)
      deaths[{plant->species()->proto().name(), plant->vitals.cause}].push_back(plant.get());
  }
  std::vector<std::string> warnings;
  warnings.reserve(deaths.size());
  for (const auto& [kind, dead] : deaths) {
    warnings.push_back(absl::StrCat(dead.size() == 1 ? absl::StrCat("plant ", dead[0]->id())
                                                     : absl::StrCat(dead.size(), " plants"),
                                    " (", Quoted(kind.first), ") died of ",
                                    CauseOfDeath(*dead[0])));
  }
  return warnings;
}

absl::StatusOr<v1::PlantDetail> World::Describe(uint32_t plant_id, bool with_parts) const {
  ASSIGN_OR_RETURN(const size_t index, state_->FindPlant(plant_id));
  const Plant& plant = *state_->plants[index];
  v1::PlantDetail detail;
  detail.set_id(plant.id());
  detail.set_species(plant.species()->proto().name());
  *detail.mutable_parameters() = plant.species()->proto();
  SetVector(plant.graph().origin, detail.mutable_position());
  detail.set_age_days(plant.AgeAt(state_->hour()));
  *detail.mutable_measures() =
      MeasurePlants(std::span(state_->plants).subspan(index, 1), state_->hour());
  detail.set_development_days(plant.clock.At(state_->hour()));
  detail.set_vigour(
      plant.vitals.dead != 0 ? 0 : plant.Vigour() * (plant.life ? plant.life->ration.plenty : 1));
  detail.set_stage(StageOf(plant, state_->hour()));
  if (plant.vitals.dead != 0) detail.set_cause_of_death(CauseOfDeath(plant));
  if (plant.life) DescribeCarbon(CarbonNow(plant, state_->hour()).books, *detail.mutable_carbon());
  if (plant.roots) DescribeUptake(plant, detail);
  DescribeShoots(plant, detail);
  if (with_parts)
    DescribeParts(plant, Weigh(plant, state_->hour(), /*each_part=*/true), Light().organs[index],
                  detail);
  return detail;
}

}  // namespace sapwood
