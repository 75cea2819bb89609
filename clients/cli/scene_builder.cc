#include "clients/cli/scene_builder.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "clients/cli/crop_builder.h"
#include "clients/cli/files.h"
#include "clients/cli/ground_builder.h"
#include "clients/cli/mesh_file.h"
#include "proto/schema/json.h"
#include "proto/schema/scene_file.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood::cli {
namespace {

absl::StatusOr<std::pair<std::string, std::string>> SplitAtEquals(const std::string& flag,
                                                                  const std::string& text,
                                                                  const char* form) {
  const size_t equals = text.find('=');
  if (equals == std::string::npos || equals == 0) {
    return absl::InvalidArgumentError(flag + " is " + Quoted(text) + "; it must be " + form);
  }
  return std::pair(std::string(absl::StripAsciiWhitespace(text.substr(0, equals))),
                   std::string(absl::StripAsciiWhitespace(text.substr(equals + 1))));
}

// `word` is a species' name or file. Returns the name.
absl::StatusOr<std::string> ResolveSpecies(const std::string& word, v1::Scene& scene) {
  if (!NamesFile(word)) return word;
  ASSIGN_OR_RETURN(const std::string bytes, ReadFile(word));
  ASSIGN_OR_RETURN(const v1::Species species, ReadSpeciesFile(word, bytes));
  *scene.add_species() = species;
  return species.name();
}

absl::StatusOr<v1::Scene> ReadSource(const std::string& source) {
  if (NamesFile(source)) {
    ASSIGN_OR_RETURN(const std::string bytes, ReadFile(source));
    return ReadSceneFile(source, bytes);
  }
  v1::Scene scene;
  scene.add_plantings()->set_species(source);
  return scene;
}

absl::Status SetRows(const SceneArguments& arguments, v1::Rows& rows) {
  const uint32_t count = arguments.count.value_or(0);
  if (*arguments.rows == 0 || count == 0 || count % *arguments.rows != 0) {
    return absl::InvalidArgumentError(absl::StrCat(
        "--rows ", *arguments.rows, " needs a --count of plants in all that is a multiple of it"));
  }
  rows.set_rows(*arguments.rows);
  rows.set_plants_per_row(count / *arguments.rows);
  if (arguments.spacing) rows.set_plant_spacing_m(*arguments.spacing);
  if (arguments.jitter) rows.set_jitter_m(*arguments.jitter);
  return absl::OkStatus();
}

bool HasLayoutOptions(const SceneArguments& arguments) {
  return arguments.count || arguments.spacing || arguments.rows || !arguments.scatter.empty();
}

absl::Status SetLayout(const SceneArguments& arguments, v1::Planting& planting) {
  if (!HasLayoutOptions(arguments)) return absl::OkStatus();
  if (planting.has_file()) {
    return absl::InvalidArgumentError(
        "a plant file places its own plants: drop --count, --spacing, --rows and --scatter");
  }
  if (arguments.rows) return SetRows(arguments, *planting.mutable_rows());
  if (!arguments.scatter.empty()) {
    ASSIGN_OR_RETURN(const auto size, ParseNumbers("--scatter", arguments.scatter, "X,Y"));
    v1::Scatter& scatter = *planting.mutable_scatter();
    scatter.set_count(arguments.count.value_or(std::max(scatter.count(), 1U)));
    scatter.set_size_x_m(size[0]);
    scatter.set_size_y_m(size[1]);
  } else if (planting.has_rows() && !arguments.count) {
    planting.mutable_rows()->set_plant_spacing_m(*arguments.spacing);
  } else if (planting.has_scatter() && !arguments.spacing) {
    planting.mutable_scatter()->set_count(*arguments.count);
  } else {
    v1::Grid& grid = *planting.mutable_grid();
    grid.set_count(arguments.count.value_or(std::max(grid.count(), 1U)));
    if (arguments.spacing) grid.set_spacing_m(*arguments.spacing);
  }
  return absl::OkStatus();
}

absl::Status SetMix(const std::vector<std::string>& shares, v1::Scene& scene,
                    v1::Planting& planting) {
  if (shares.empty()) return absl::OkStatus();
  if (!planting.species().empty()) planting.add_mix()->set_species(planting.species());
  planting.clear_species();
  for (const std::string& text : shares) {
    const std::pair<std::string, std::string> parts = absl::StrSplit(text, absl::MaxSplits('=', 1));
    double weight = 1;
    if (!parts.second.empty() && !absl::SimpleAtod(parts.second, &weight)) {
      return absl::InvalidArgumentError("--mix is " + Quoted(text) + "; it must be SPECIES=WEIGHT");
    }
    ASSIGN_OR_RETURN(const std::string name, ResolveSpecies(parts.first, scene));
    auto& mix = *planting.mutable_mix();
    const auto same = std::ranges::find_if(
        mix, [&](const v1::SpeciesShare& share) { return SameName(share.species(), name); });
    v1::SpeciesShare& share = same != mix.end() ? *same : *mix.Add();
    share.set_species(name);
    share.set_weight(weight);
  }
  return absl::OkStatus();
}

absl::Status ApplyPlantingOptions(const SceneArguments& arguments, v1::Scene& scene,
                                  Console& console) {
  if (!HasPlantingOptions(arguments)) return absl::OkStatus();
  if (scene.plantings_size() != 1) {
    return absl::InvalidArgumentError(
        absl::StrCat(arguments.source, " has ", scene.plantings_size(),
                     " plantings; options that say what or where to plant need exactly one"));
  }
  v1::Planting& planting = *scene.mutable_plantings(0);
  if (!arguments.species.empty()) {
    if (!planting.has_file() && !NamesFile(arguments.source) && !NamesFile(arguments.species)) {
      return absl::InvalidArgumentError("--species is for plant files; SOURCE already names one");
    }
    ASSIGN_OR_RETURN(*planting.mutable_species(), ResolveSpecies(arguments.species, scene));
  }
  if (!arguments.position.empty()) {
    RETURN_IF_ERROR(ParseVector("--at", arguments.position, *planting.mutable_position()));
  }
  if (arguments.germination) planting.set_germination_rate(*arguments.germination);
  if (arguments.empty) planting.set_empty(true);
  if (arguments.scale || !arguments.depth_axis.empty()) {
    if (!planting.has_file())
      return absl::InvalidArgumentError("--scale and --depth-axis are for plant files");
    if (arguments.scale) planting.mutable_file()->set_scale_m(*arguments.scale);
    planting.mutable_file()->set_depth_axis(arguments.depth_axis);
  }
  RETURN_IF_ERROR(SetLayout(arguments, planting));
  RETURN_IF_ERROR(ApplyCropOptions(arguments, planting, console));
  return SetMix(arguments.mix, scene, planting);
}

absl::StatusOr<v1::Override> OrganOverride(const std::string& text, const std::string& up,
                                           Console& console) {
  ASSIGN_OR_RETURN(const auto organ, SplitAtEquals("--organ", text, "NAME=FILE"));
  v1::Override setting;
  if (ExtensionOf(organ.second) == ".png") {
    ASSIGN_OR_RETURN(const std::string png, ReadFile(organ.second));
    setting.set_path("organs." + organ.first + ".blade.silhouette_png");
    setting.set_value('"' + absl::Base64Escape(png) + '"');
    return setting;
  }
  ASSIGN_OR_RETURN(const MeshFile mesh, ReadMeshFile(organ.second, up, 1));
  console.Note("organ " + mesh.summary);
  setting.set_path("organs." + organ.first + ".mesh.triangles");
  setting.set_value(ToJson(mesh.triangles, /*indent=*/false));
  return setting;
}

}  // namespace

bool HasPlantingOptions(const SceneArguments& arguments) {
  return HasLayoutOptions(arguments) || !arguments.species.empty() || !arguments.position.empty() ||
         arguments.germination || arguments.empty || !arguments.mix.empty() || arguments.scale ||
         !arguments.depth_axis.empty() || HasCropOptions(arguments);
}

absl::StatusOr<std::vector<v1::Override>> BuildOverrides(const SceneArguments& arguments,
                                                         Console& console) {
  std::vector<v1::Override> overrides;
  if (!arguments.ground.roots.empty()) {
    overrides.emplace_back().set_path("roots.type");
    overrides.back().set_value(arguments.ground.roots);
  }
  for (const std::string& text : arguments.organs) {
    ASSIGN_OR_RETURN(overrides.emplace_back(), OrganOverride(text, arguments.up, console));
  }
  for (const std::string& text : arguments.settings) {
    ASSIGN_OR_RETURN(const auto setting, SplitAtEquals("--set", text, "PATH=VALUE"));
    overrides.emplace_back().set_path(setting.first);
    overrides.back().set_value(setting.second);
  }
  return overrides;
}

absl::StatusOr<std::vector<v1::Obstacle>> BuildObstacles(const SceneArguments& arguments,
                                                         Console& console) {
  std::vector<v1::Obstacle> obstacles;
  for (const std::string& path : arguments.obstacles) {
    ASSIGN_OR_RETURN(MeshFile mesh, ReadMeshFile(path, arguments.up, arguments.mesh_scale));
    console.Note("obstacle " + mesh.summary);
    *obstacles.emplace_back().mutable_mesh() = std::move(mesh.triangles);
  }
  return obstacles;
}

absl::StatusOr<v1::Scene> BuildScene(const SceneArguments& arguments, Console& console) {
  ASSIGN_OR_RETURN(v1::Scene scene, ReadSource(arguments.source));
  RETURN_IF_ERROR(ApplyPlantingOptions(arguments, scene, console));
  if (arguments.schedule) scene.set_schedule(*arguments.schedule);
  if (arguments.seed) scene.set_seed(*arguments.seed);
  if (arguments.avoid) scene.mutable_avoidance();
  if (arguments.physics) scene.mutable_physics();
  if (arguments.motion) scene.mutable_physics()->set_motion(true);
  RETURN_IF_ERROR(ApplyGroundOptions(arguments.ground, scene, console));
  ASSIGN_OR_RETURN(const auto overrides, BuildOverrides(arguments, console));
  for (v1::Planting& planting : *scene.mutable_plantings()) {
    planting.mutable_overrides()->Add(overrides.begin(), overrides.end());
  }
  ASSIGN_OR_RETURN(const auto obstacles, BuildObstacles(arguments, console));
  scene.mutable_obstacles()->Add(obstacles.begin(), obstacles.end());
  return scene;
}

}  // namespace sapwood::cli
