#include "engine/world/edits/physics_edits.h"

#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "engine/world/step/stages.h"
#include "engine/world/sway.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/edit.pb.h"

namespace sapwood {
namespace {

class PhysicsEditor {
 public:
  PhysicsEditor(WorldState& world, v1::EditResult& result) : world_(world), result_(result) {}

  absl::Status Water(const v1::Watering& edit, bool withheld) {
    return Each(edit.plant_ids(), [&](Plant& plant, const Anatomy& anatomy, PlantPhysics& physics) {
      physics.hydration.Mark(anatomy, world_.hour());
      physics.hydration.Withhold(withheld);
      FeelAir(world_, world_.hour(), plant);
      SetPace(world_, world_.hour(), plant);
      return absl::OkStatus();
    });
  }

  absl::Status Damage(const v1::DamageVessel& edit) {
    return OnPart(edit, [&](const Anatomy& anatomy, PlantPhysics& physics, PartId id, Vec3) {
      physics.hydration.Mark(anatomy, world_.hour());
      physics.hydration.SetVessel(id,
                                  edit.has_resistance_factor() ? 1 / edit.resistance_factor() : 0);
    });
  }

  absl::Status Pin(const v1::Pin& edit) {
    return OnPart(edit, [&](const Anatomy&, PlantPhysics& physics, PartId id, Vec3 tip) {
      physics.posture.Pin(id, edit.has_position() ? ToVec3(edit.position()) : tip, edit.slack_m());
    });
  }

  absl::Status Pull(const v1::Pull& edit) {
    return OnPart(edit, [&](const Anatomy&, PlantPhysics& physics, PartId id, Vec3) {
      physics.posture.Pull(id, ToVec3(edit.force()));
    });
  }

  absl::Status Tie(v1::TieStems edit) {
    FillPresets(edit);
    return Each(edit.plant_ids(), [&](Plant& plant, const Anatomy& anatomy, PlantPhysics& physics) {
      const PlantGraph& graph = plant.graph();
      const Nodes& nodes = graph.nodes;
      const auto is_main = [&](size_t row) {
        return nodes.kind[row] == PartKind::kStem &&
               graph.shoots.order[graph.FindShoot(nodes.shoot[row])] == 0;
      };
      std::vector<uint8_t> goes_on(anatomy.segments);
      for (size_t row = 0; row < anatomy.segments; ++row) {
        if (nodes.parent[row] != kNoRow && is_main(row)) goes_on[nodes.parent[row]] = 1;
      }
      std::vector<double> untied(anatomy.segments);  // The length since the last tie.
      for (size_t row = 0; row < anatomy.segments; ++row) {
        if (!is_main(row)) continue;
        untied[row] =
            nodes.length[row] + (nodes.parent[row] != kNoRow ? untied[nodes.parent[row]] : 0);
        if (untied[row] < edit.spacing_m() && goes_on[row] != 0) continue;
        untied[row] = 0;
        physics.posture.Pin(nodes.id[row], nodes.tip(row), edit.slack_m());
      }
      return absl::OkStatus();
    });
  }

  absl::Status Release(const v1::Release& edit) {
    ASSIGN_OR_RETURN(const std::vector<size_t> indices, world_.FindPlants(edit.plant_ids()));
    if (edit.has_part_id() && indices.size() != 1)
      return absl::InvalidArgumentError("release.part_id needs exactly one plant");
    return Each(edit.plant_ids(), [&](Plant& plant, const Anatomy& anatomy, PlantPhysics& physics) {
      if (!edit.has_part_id()) {
        physics.posture.Release(std::nullopt);
        return absl::OkStatus();
      }
      const int32_t part = anatomy.Find(edit.part_id());
      if (part != kNoRow && physics.posture.Release(anatomy.parts[part].id))
        return absl::OkStatus();
      return absl::NotFoundError(
          absl::StrCat("nothing holds part ", edit.part_id(), " of plant ", plant.id()));
    });
  }

 private:
  template <typename Change>
  absl::Status Each(const PlantIds& ids, Change change) {
    ASSIGN_OR_RETURN(const std::vector<size_t> indices, world_.FindPlants(ids));
    for (const size_t index : indices) {
      auto plant = std::make_shared<Plant>(*world_.plants[index]);
      world_.plants[index] = plant;
      result_.add_plant_ids(plant->id());
      PlantPhysics& physics = ChangePhysics(*plant);
      RETURN_IF_ERROR(change(*plant, Dissect(*plant, world_.hour()), physics));
      if (physics.posture.hold_count() > Posture::kMostHolds) {
        return absl::ResourceExhaustedError(absl::StrCat("plant ", plant->id(), " would have over ",
                                                         Posture::kMostHolds, " pins and pulls"));
      }
    }
    return absl::OkStatus();
  }

  // Calls `change(anatomy, physics, id, tip)` with the segment or leaf that the edit names.
  template <typename Edit, typename Change>
  absl::Status OnPart(const Edit& edit, Change change) {
    PlantIds ids;
    ids.Add(edit.plant_id());
    return Each(ids, [&](Plant& plant, const Anatomy& anatomy, PlantPhysics& physics) {
      const int32_t index = anatomy.Find(edit.part_id());
      if (index == kNoRow) {
        return absl::NotFoundError(
            absl::StrCat("plant ", plant.id(), " has no part ", edit.part_id(), " above ground"));
      }
      const Anatomy::Part& part = anatomy.parts[index];
      const PlantGraph& graph = plant.graph();
      change(anatomy, physics, part.id,
             static_cast<size_t>(index) < anatomy.segments ? graph.nodes.tip(part.row)
                                                           : graph.organs.tip(part.row));
      return absl::OkStatus();
    });
  }

  WorldState& world_;
  v1::EditResult& result_;
};

}  // namespace

absl::Status ApplyPhysicsEdit(const v1::Edit& edit, WorldState& world, v1::EditResult& result) {
  if (edit.has_set_physics() || !world.physics) world.SetPhysics(edit.set_physics());
  if (edit.has_set_wind()) return world.SetWind(edit.set_wind());
  PhysicsEditor editor(world, result);
  if (edit.has_water()) return editor.Water(edit.water(), /*withheld=*/false);
  if (edit.has_withhold()) return editor.Water(edit.withhold(), /*withheld=*/true);
  if (edit.has_damage_vessel()) return editor.Damage(edit.damage_vessel());
  if (edit.has_pin()) return editor.Pin(edit.pin());
  if (edit.has_tie_stems()) return editor.Tie(edit.tie_stems());
  if (edit.has_pull()) return editor.Pull(edit.pull());
  if (edit.has_release()) return editor.Release(edit.release());
  return absl::OkStatus();
}

}  // namespace sapwood
