// The changes of edit.proto.
#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "engine/plant/selection.h"
#include "engine/world/edits/guiding_edits.h"
#include "engine/world/edits/physics_edits.h"
#include "engine/world/plant_life.h"
#include "engine/world/planting.h"
#include "engine/world/step/stages.h"
#include "engine/world/uptake.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/edit.pb.h"

namespace sapwood {
namespace {

// Applies one edit to a working copy of the world.
class Editor {
 public:
  explicit Editor(WorldState& world) : world_(world) {}

  absl::Status Apply(const v1::Edit& edit) {
    switch (edit.change_case()) {
      case v1::Edit::kAddPlants:
        return AddPlants(edit.add_plants());
      case v1::Edit::kRemovePlant:
        return RemovePlant(edit.remove_plant());
      case v1::Edit::kPrune:
        return Prune(edit.prune());
      case v1::Edit::kSetParameters:
        return SetParameters(edit.set_parameters());
      case v1::Edit::kPruneByPlane:
        return PruneByPlane(edit.prune_by_plane());
      case v1::Edit::kRemoveLeaves:
        return RemoveLeaves(edit.remove_leaves());
      case v1::Edit::kHarvest:
        return CutEach(edit.harvest().plant_ids(), [&edit](const PlantGraph& graph) {
          return SelectFruit(graph, edit.harvest().min_maturity());
        });
      case v1::Edit::kAddShoot:
        return AddShoot(edit.add_shoot());
      case v1::Edit::kAppendPhytomers:
        return Append(edit.append_phytomers());
      case v1::Edit::kAddObstacle:
        return AddObstacle(edit.add_obstacle());
      case v1::Edit::kRemoveObstacle:
        return RemoveObstacle(edit.remove_obstacle());
      case v1::Edit::kSetAvoidance:
        world_.avoidance.reset();
        if (edit.set_avoidance().has_avoidance())
          world_.SetAvoidance(edit.set_avoidance().avoidance());
        return absl::OkStatus();
      case v1::Edit::kSetAttractions:
        return world_.SetAttractions(edit.set_attractions().attractions());
      case v1::Edit::kAddSoil:
        return world_.AddSoil(edit.add_soil());
      case v1::Edit::kSetWeather:
        return SetWeather(edit.set_weather());
      case v1::Edit::kSetSchedule:
        return SetSchedule(edit.set_schedule().schedule());
      case v1::Edit::kIrrigate:
        return ChangeSoil([&edit](Land& soil) { return soil.Irrigate(edit.irrigate()); });
      case v1::Edit::kFertilise:
        return ChangeSoil([&edit](Land& soil) { return soil.Fertilise(edit.fertilise()); });
      case v1::Edit::kSetPhysics:
      case v1::Edit::kWater:
      case v1::Edit::kWithhold:
      case v1::Edit::kDamageVessel:
      case v1::Edit::kPin:
      case v1::Edit::kTieStems:
      case v1::Edit::kPull:
      case v1::Edit::kRelease:
      case v1::Edit::kSetWind:
        return ApplyPhysicsEdit(edit, world_, result_);
      case v1::Edit::kPaint:
      case v1::Edit::kStartBranch:
      case v1::Edit::kSever:
      case v1::Edit::kMoveObstacle:
      case v1::Edit::kSetSun:
        return ApplyGuidingEdit(edit, world_, result_);
      case v1::Edit::CHANGE_NOT_SET:
        break;
    }
    return absl::InvalidArgumentError("the edit names no change that this server knows");
  }

  v1::EditResult& result() { return result_; }

 private:
  // Replaces a plant with a copy that may be changed.
  Plant& Own(size_t index) {
    auto copy = std::make_shared<Plant>(*world_.plants[index]);
    world_.plants[index] = copy;
    result_.add_plant_ids(copy->id());
    return *copy;
  }

  void Cut(size_t index, const Selection& selection) {
    if (selection.empty()) return;
    const Removed removed = Own(index).Cut(world_.hour(), selection.nodes, selection.organs);
    result_.set_removed_nodes(result_.removed_nodes() + removed.nodes);
    result_.set_removed_organs(result_.removed_organs() + removed.organs);
  }

  template <typename Select>
  absl::Status CutEach(const PlantIds& ids, Select select) {
    ASSIGN_OR_RETURN(const std::vector<size_t> indices, world_.FindPlants(ids));
    for (const size_t index : indices) Cut(index, select(world_.plants[index]->graph()));
    return absl::OkStatus();
  }

  absl::Status AddPlants(const v1::AddPlants& edit) {
    RETURN_IF_ERROR(world_.AddOwnSpecies(edit.species()));
    const size_t before = world_.plants.size();
    RETURN_IF_ERROR(Planter(world_, world_.soil != nullptr ? world_.soil->settings() : v1::Soil())
                        .Add(edit.planting()));
    RETURN_IF_ERROR(world_.FitIn(before));
    for (size_t i = before; i < world_.plants.size(); ++i) {
      if (world_.physics) world_.HoldFruit(i);
      result_.add_plant_ids(world_.plants[i]->id());
    }
    return absl::OkStatus();
  }

  absl::Status RemovePlant(const v1::RemovePlant& edit) {
    ASSIGN_OR_RETURN(const size_t index, world_.FindPlant(edit.plant_id()));
    result_.add_plant_ids(edit.plant_id());
    result_.set_removed_nodes(world_.plants[index]->graph().nodes.size());
    result_.set_removed_organs(world_.plants[index]->graph().organs.size());
    world_.plants.erase(world_.plants.begin() + index);
    return absl::OkStatus();
  }

  absl::Status Prune(const v1::Prune& edit) {
    ASSIGN_OR_RETURN(const size_t index, world_.FindPlant(edit.plant_id()));
    if (edit.target_case() == v1::Prune::TARGET_NOT_SET)
      return absl::InvalidArgumentError("prune needs part_id or shoot_id");
    const PlantGraph& graph = world_.plants[index]->graph();
    const Selection selection = edit.has_part_id() ? SelectPart(graph, edit.part_id())
                                                   : SelectShoot(graph, edit.shoot_id());
    if (selection.empty()) {
      return absl::NotFoundError(absl::StrCat(
          "plant ", edit.plant_id(), " has no ", edit.has_part_id() ? "part " : "shoot ",
          edit.has_part_id() ? edit.part_id() : edit.shoot_id()));
    }
    Cut(index, selection);
    return absl::OkStatus();
  }

  absl::Status PruneByPlane(const v1::PruneByPlane& edit) {
    const Vec3 normal = ToVec3(edit.normal());
    if (Length(normal) == 0)
      return absl::InvalidArgumentError("prune_by_plane.normal has no length");
    return CutEach(edit.plant_ids(), [&](const PlantGraph& graph) {
      return SelectPastPlane(graph, ToVec3(edit.point()), normal, edit.roots());
    });
  }

  absl::Status RemoveLeaves(const v1::RemoveLeaves& edit) {
    std::optional<ShootId> shoot;
    if (edit.has_shoot_id()) {
      ASSIGN_OR_RETURN(const std::vector<size_t> indices, world_.FindPlants(edit.plant_ids()));
      if (indices.size() != 1)
        return absl::InvalidArgumentError("remove_leaves.shoot_id needs exactly one plant");
      const Plant& plant = *world_.plants[indices[0]];
      shoot = edit.shoot_id();
      if (plant.graph().FindShoot(*shoot) == kNoRow)
        return absl::NotFoundError(absl::StrCat("plant ", plant.id(), " has no shoot ", *shoot));
    }
    return CutEach(edit.plant_ids(), [&](const PlantGraph& graph) {
      return SelectLeaves(graph, shoot, edit.has_below_m() ? edit.below_m() : INFINITY);
    });
  }

  absl::Status SetParameters(const v1::SetParameters& edit) {
    ASSIGN_OR_RETURN(const std::vector<size_t> indices, world_.FindPlants(edit.plant_ids()));
    if (indices.empty())
      return absl::FailedPreconditionError("there is no plant whose parameters could be set");
    std::map<SharedSpecies, SharedSpecies> changed;
    for (const size_t index : indices) {
      const Plant& plant = *world_.plants[index];
      SharedSpecies& species = changed[plant.species()];
      if (species == nullptr) {
        ASSIGN_OR_RETURN(species, SpeciesModel::Create(plant.species()->proto(), edit.overrides()));
      }
      result_.add_plant_ids(plant.id());
      ASSIGN_OR_RETURN(world_.plants[index], plant.WithSpecies(species, world_.hour()));
    }
    return absl::OkStatus();
  }

  // Calls `build(grower, age, graph, surroundings)` on a plant.
  template <typename Build>
  absl::Status BuildOn(uint32_t plant_id, Build build) {
    ASSIGN_OR_RETURN(const size_t index, world_.FindPlant(plant_id));
    PartBudget budget = world_.Budget();
    Plant& plant = Own(index);
    auto* grower = plant.grower().As<Buildable>();
    if (grower == nullptr) return NotByHand();
    const PartId first_built = plant.grown.next_part_id;
    plant.Unsettle();
    RETURN_IF_ERROR(
        build(*grower, plant.clock.At(world_.hour()), plant.grown, world_.Around(budget)));
    plant.Settle(world_.hour());
    if (plant.life)
      plant.life->carbon.Endow(plant.traits(), BodyOf(plant, plant.grown, world_.hour()),
                               first_built);
    return absl::OkStatus();
  }

  absl::Status AddShoot(v1::AddShoot edit) {
    FillPresets(edit);
    return BuildOn(edit.plant_id(), [&](Buildable& grower, double age, PlantGraph& graph,
                                        const Surroundings& around) {
      const absl::StatusOr<ShootId> shoot = grower.AddShoot(edit, age, graph, around);
      result_.set_shoot_id(shoot.value_or(0));
      return shoot.status();
    });
  }

  absl::Status Append(v1::AppendPhytomers edit) {
    FillPresets(edit);
    result_.set_shoot_id(edit.shoot_id());
    return BuildOn(edit.plant_id(), [&](Buildable& grower, double age, PlantGraph& graph,
                                        const Surroundings& around) {
      return grower.Append(edit, age, graph, around);
    });
  }

  absl::Status AddObstacle(const v1::Obstacle& shape) {
    google::protobuf::RepeatedPtrField<v1::Obstacle> shapes;
    *shapes.Add() = shape;
    result_.set_obstacle_id(world_.next_obstacle_id);
    return world_.AddObstacles(shapes);
  }

  absl::Status RemoveObstacle(const v1::RemoveObstacle& edit) {
    std::vector<Obstacle> list = world_.obstacles.list();
    if (std::erase_if(list, [&edit](const Obstacle& obstacle) {
          return obstacle.id == edit.obstacle_id();
        }) == 0) {
      return absl::NotFoundError(absl::StrCat("there is no obstacle ", edit.obstacle_id()));
    }
    result_.set_obstacle_id(edit.obstacle_id());
    ASSIGN_OR_RETURN(world_.obstacles, Obstacles::Create(std::move(list), world_.limits));
    return absl::OkStatus();
  }

  absl::Status SetWeather(const v1::Weather& weather) {
    RETURN_IF_ERROR(world_.SetWeather(weather));
    RETURN_IF_ERROR(world_.ReviseCalendar());
    for (size_t i = 0; i < world_.plants.size(); ++i) SetPace(world_, world_.hour(), Own(i));
    return absl::OkStatus();
  }

  absl::Status SetSchedule(bool schedule) {
    if (std::exchange(world_.living, !schedule) != schedule) {
      world_.warnings.emplace_back(schedule ? "plants already grow by their schedule"
                                            : "plants already grow by what they get");
      return absl::OkStatus();
    }
    for (size_t i = 0; i < world_.plants.size(); ++i) {
      Plant& plant = Own(i);
      if (schedule) {
        RETURN_IF_ERROR(EndLife(world_, plant));
      } else {
        StartLife(world_, /*from_seed=*/false, plant);
      }
      SetPace(world_, world_.hour(), plant);
    }
    return absl::OkStatus();
  }

  template <typename Change>
  absl::Status ChangeSoil(Change change) {
    ASSIGN_OR_RETURN(const Land* before, world_.FindSoil());
    auto soil = std::make_shared<Land>(*before);
    world_.soil = soil;
    return change(*soil);
  }

  WorldState& world_;
  v1::EditResult result_;
};

}  // namespace

absl::StatusOr<v1::EditResult> World::Apply(const v1::Edit& edit) {
  RETURN_IF_ERROR(Validate(edit));
  auto next = std::make_shared<WorldState>(*state_);
  next->warnings.clear();
  next->light_age_days.reset();
  Editor editor(*next);
  RETURN_IF_ERROR(editor.Apply(edit));
  ForeseeWater(*state_, *next);
  const bool obstacles_changed =
      next->next_obstacle_id != state_->next_obstacle_id || edit.has_remove_obstacle();
  if (obstacles_changed) FollowObstacles(*next);
  const bool affects_all = obstacles_changed || edit.has_move_obstacle() ||
                           edit.has_set_physics() || edit.has_set_wind();
  next->PoseChanged(affects_all ? nullptr : state_.get());
  for (const std::string& warning : std::exchange(next->warnings, state_->warnings))
    editor.result().add_warnings(warning);
  state_ = std::move(next);
  return std::move(editor.result());
}

}  // namespace sapwood
