#include "clients/cli/edit_builder.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "clients/cli/files.h"
#include "clients/cli/ground_builder.h"
#include "clients/cli/physics_builder.h"
#include "clients/cli/scene_builder.h"
#include "proto/schema/json.h"
#include "proto/schema/json_tree.h"
#include "proto/schema/scene_file.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood::cli {
namespace {

// One edit, an array of them, or {"edits": [...]}.
absl::Status ParseEdits(const std::string& bytes, v1::EditRequest& request) {
  ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes));
  ASSIGN_OR_RETURN(const JsonValue root, ParseJsonTree(text));
  if (root.type == JsonValue::Type::kArray) return ParseJson("{\"edits\":" + text + "\n}", request);
  if (root.items.size() == 1 && SameName(root.items[0].key, "edits"))
    return ParseJson(text, request);
  return ParseJson(text, *request.add_edits());
}

// A session keeps the soil that it has: only --soil asks for one.
void AddGround(const GroundArguments& arguments, const v1::Scene& scene, v1::EditRequest& request) {
  if (!arguments.soil.empty()) *request.add_edits()->mutable_add_soil() = scene.soil();
  if (scene.has_weather()) *request.add_edits()->mutable_set_weather() = scene.weather();
}

absl::Status AddPlants(const SceneArguments& arguments, v1::EditRequest& request,
                       Console& console) {
  ASSIGN_OR_RETURN(const v1::Scene scene, BuildScene(arguments, console));
  for (const v1::Obstacle& obstacle : scene.obstacles()) {
    *request.add_edits()->mutable_add_obstacle() = obstacle;
  }
  if (scene.has_avoidance()) {
    *request.add_edits()->mutable_set_avoidance()->mutable_avoidance() = scene.avoidance();
  }
  if (!scene.attractions().empty()) {
    *request.add_edits()->mutable_set_attractions()->mutable_attractions() = scene.attractions();
  }
  for (const v1::Planting& planting : scene.plantings()) {
    v1::AddPlants& add = *request.add_edits()->mutable_add_plants();
    *add.mutable_planting() = planting;
    *add.mutable_species() = scene.species();
  }
  AddGround(arguments.ground, scene, request);
  return absl::OkStatus();
}

void AddApplications(const EditArguments& edit, v1::EditRequest& request) {
  if (edit.irrigate || edit.irrigate_litres) {
    v1::Irrigate& water = *request.add_edits()->mutable_irrigate();
    water.set_millimetres(edit.irrigate.value_or(0));
    water.set_litres(edit.irrigate_litres.value_or(0));
  }
  if (edit.fertilise || edit.fertilise_kg_ha) {
    v1::Fertilise& feed = *request.add_edits()->mutable_fertilise();
    feed.set_amount(edit.fertilise.value_or(0));
    feed.set_nitrogen_kg_ha(edit.fertilise_kg_ha.value_or(0));
  }
}

// What the scene's options mean without --add.
absl::Status ChangeScene(const Arguments& arguments, v1::EditRequest& request, Console& console) {
  if (HasPlantingOptions(arguments.scene)) {
    return absl::InvalidArgumentError("options that say what or where to plant need --add SOURCE");
  }
  ASSIGN_OR_RETURN(const auto obstacles, BuildObstacles(arguments.scene, console));
  for (const v1::Obstacle& obstacle : obstacles) {
    *request.add_edits()->mutable_add_obstacle() = obstacle;
  }
  v1::Scene scene;
  RETURN_IF_ERROR(ApplyGroundOptions(arguments.scene.ground, scene, console));
  AddGround(arguments.scene.ground, scene, request);
  AddApplications(arguments.edit, request);
  if (arguments.scene.avoid) request.add_edits()->mutable_set_avoidance()->mutable_avoidance();
  ASSIGN_OR_RETURN(const auto overrides, BuildOverrides(arguments.scene, console));
  if (overrides.empty()) return absl::OkStatus();
  v1::SetParameters& set = *request.add_edits()->mutable_set_parameters();
  set.mutable_plant_ids()->Assign(arguments.edit.plants.begin(), arguments.edit.plants.end());
  set.mutable_overrides()->Assign(overrides.begin(), overrides.end());
  return absl::OkStatus();
}

absl::Status AddCuts(const EditArguments& edit,
                     const std::function<absl::StatusOr<uint32_t>()>& only_plant,
                     v1::EditRequest& request) {
  if (edit.prune_parts.empty() && edit.prune_shoots.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const uint32_t plant_id, only_plant());
  const auto add = [&] {
    v1::Prune* prune = request.add_edits()->mutable_prune();
    prune->set_plant_id(plant_id);
    return prune;
  };
  for (const uint32_t id : edit.prune_parts) add()->set_part_id(id);
  for (const uint32_t id : edit.prune_shoots) add()->set_shoot_id(id);
  return absl::OkStatus();
}

void AddRemovals(const EditArguments& edit, v1::EditRequest& request) {
  const auto choose_plants = [&edit](auto* change) {
    change->mutable_plant_ids()->Assign(edit.plants.begin(), edit.plants.end());
    return change;
  };
  if (edit.prune_above) {
    v1::PruneByPlane* cut = choose_plants(request.add_edits()->mutable_prune_by_plane());
    cut->mutable_point()->set_z(*edit.prune_above);
    cut->mutable_normal()->set_z(1);
  }
  if (edit.prune_roots_below) {
    v1::PruneByPlane* cut = choose_plants(request.add_edits()->mutable_prune_by_plane());
    cut->mutable_point()->set_z(-std::abs(*edit.prune_roots_below));
    cut->mutable_normal()->set_z(-1);
    cut->set_roots(true);
  }
  if (edit.remove_leaves || edit.remove_leaves_below) {
    v1::RemoveLeaves* removal = choose_plants(request.add_edits()->mutable_remove_leaves());
    if (edit.remove_leaves_below) removal->set_below_m(*edit.remove_leaves_below);
  }
  if (edit.harvest) choose_plants(request.add_edits()->mutable_harvest());
  for (const uint32_t id : edit.remove_plants) {
    request.add_edits()->mutable_remove_plant()->set_plant_id(id);
  }
  for (const uint32_t id : edit.remove_obstacles) {
    request.add_edits()->mutable_remove_obstacle()->set_obstacle_id(id);
  }
}

absl::Status CheckCanChange(const GroundArguments& ground) {
  for (const auto& [flag, given] : {std::pair("--latitude", ground.latitude.has_value()),
                                    {"--management", !ground.management.empty()},
                                    {"--ample", !ground.ample.empty()}}) {
    if (!given) continue;
    return absl::InvalidArgumentError(
        absl::StrCat(flag, " is set when a session is created, and no edit changes it"));
  }
  if (ground.start_date.empty() || !ground.weather.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "in an edit, --start-date needs --weather: it picks the first row of that table to use");
}

}  // namespace

absl::Status AddJsonEdits(const std::string& word, v1::EditRequest& request) {
  if (absl::StripLeadingAsciiWhitespace(word).find_first_of("{[") == 0) {
    return ParseEdits(word, request);
  }
  ASSIGN_OR_RETURN(const std::string bytes, ReadFile(word));
  return InFile(word, ParseEdits(bytes, request));
}

absl::StatusOr<v1::EditRequest> BuildEdits(
    const Arguments& arguments, const std::function<absl::StatusOr<uint32_t>()>& only_plant,
    Console& console) {
  RETURN_IF_ERROR(CheckCanChange(arguments.scene.ground));
  v1::EditRequest request;
  if (!arguments.edit.json.empty()) RETURN_IF_ERROR(AddJsonEdits(arguments.edit.json, request));
  const auto chosen_plant = [&]() -> absl::StatusOr<uint32_t> {
    const std::vector<uint32_t>& plants = arguments.edit.plants;
    if (plants.size() > 1)
      return absl::InvalidArgumentError("an edit of a part or a shoot takes one --plant");
    return plants.empty() ? only_plant() : plants[0];
  };
  if (arguments.scene.schedule)
    request.add_edits()->mutable_set_schedule()->set_schedule(*arguments.scene.schedule);
  // First, so that a harvest in the same command is a change of load.
  if (arguments.scene.physics || arguments.scene.motion)
    request.add_edits()->mutable_set_physics()->set_motion(arguments.scene.motion);
  RETURN_IF_ERROR(AddCuts(arguments.edit, chosen_plant, request));
  RETURN_IF_ERROR(AddPhysicsEdits(arguments.edit, chosen_plant, request));
  AddRemovals(arguments.edit, request);
  RETURN_IF_ERROR(arguments.scene.source.empty() ? ChangeScene(arguments, request, console)
                                                 : AddPlants(arguments.scene, request, console));
  if (request.edits().empty()) {
    return absl::InvalidArgumentError("no edit was given; see sapwood session edit --help");
  }
  return request;
}

}  // namespace sapwood::cli
