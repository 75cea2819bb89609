#include "tests/engine/world/fixture.h"

#include <fstream>
#include <sstream>
#include <stdexcept>

#include "absl/strings/str_cat.h"
#include "engine/world/plant.h"
#include "proto/schema/json.h"
#include "proto/schema/status_macros.h"
#include "sapwood/v1/edit.pb.h"

namespace sapwood::testing {
namespace {

constexpr const char* kProbe = R"({
  "name": "probe",
  "organs": [
    {"name": "leaf", "blade": {"fold_deg": 0, "cup_deg": 0, "curl_deg": 0, "twist_deg": 0, "wave": 0}},
    {"name": "narrow", "blade": {"width": 0.1}},
    {"name": "flower", "flower": {}},
    {"name": "fruit", "fruit": {}}
  ],
  "stem_styles": [{"name": "green"}, {"name": "red"}],
  "phytomer_model": {
    "base_azimuth": 0,
    "shoot_types": [
      {
        "name": "main", "max_nodes": 10, "phyllochron_min": 1, "internode_length_max": 0.1,
        "elongation_rate_max": 1000, "child_types": [["side"]], "vegetative_bud_break_time": 20,
        "phytomer": {
          "internode": {"phyllotactic_angle": 180},
          "petiole": {"pitch": 90},
          "leaf": {"prototype": "leaf", "prototype_scale": 0.1},
          "inflorescence": {"flower_prototype": "flower", "fruit_prototype": "fruit"}
        }
      },
      {"name": "side", "like": "main", "max_nodes": 3}
    ]
  }
})";

void Require(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}

absl::StatusOr<World> TryScene(const std::string& json, const Limits& limits, bool schedule) {
  v1::Scene scene;
  RETURN_IF_ERROR(ParseJson(json, scene));
  scene.set_schedule(schedule);
  return World::Create(scene, limits);
}

absl::StatusOr<v1::EditResult> TryEdit(World& world, const std::string& json) {
  v1::Edit edit;
  RETURN_IF_ERROR(ParseJson(json, edit));
  return world.Apply(edit);
}

}  // namespace

World FromScene(const std::string& json, const Limits& limits) {
  absl::StatusOr<World> world = TryScene(json, limits, /*schedule=*/true);
  Require(world.status());
  return *std::move(world);
}

World Living(const std::string& json) {
  absl::StatusOr<World> world = TryScene(json, {}, /*schedule=*/false);
  Require(world.status());
  return *std::move(world);
}

World Stepped(World world, double days) {
  Require(world.Step(days));
  return world;
}

std::string Apply(World& world, const std::string& edit_json) {
  const absl::StatusOr<v1::EditResult> result = TryEdit(world, edit_json);
  Require(result.status());
  return ToJson(*result, /*indent=*/false);
}

std::string SceneError(const std::string& json, const Limits& limits) {
  return std::string(TryScene(json, limits, /*schedule=*/false).status().message());
}
std::string EditError(World& world, const std::string& edit_json) {
  return std::string(TryEdit(world, edit_json).status().message());
}

std::string ProbeScene(const Settings& settings, const std::string& extra) {
  v1::Planting planting;
  planting.set_species("probe");
  for (const std::string& setting : settings) {
    v1::Override& change = *planting.add_overrides();
    change.set_path(setting.substr(0, setting.find('=')));
    change.set_value(setting.substr(setting.find('=') + 1));
  }
  return absl::StrCat(R"({"species": [)", kProbe, R"(], "plantings": [)", ToJson(planting), "]",
                      extra, "}");
}

World Probe(const Settings& settings, double days, const std::string& extra) {
  return Stepped(FromScene(ProbeScene(settings, extra)), days);
}

std::string SpeciesScene(const std::string& name, int seed, const std::string& extra) {
  return absl::StrCat(R"({"seed": )", seed, R"(, "plantings": [{"species": ")", name, R"("}])",
                      extra, "}");
}

absl::StatusOr<World> FromXml(const std::string& xml, const std::string& species) {
  v1::Scene scene;
  scene.set_schedule(true);
  v1::Planting& planting = *scene.add_plantings();
  planting.set_species(species);
  planting.mutable_file()->set_content(xml);
  return World::Create(scene);
}

const PlantGraph& GraphOf(const World& world, size_t plant) {
  return world.plants().at(plant)->graph();
}

std::vector<int> Rows(const World& world, PartKind kind) {
  const std::vector<PartKind>& kinds =
      kind >= PartKind::kLeaf ? GraphOf(world).organs.kind : GraphOf(world).nodes.kind;
  std::vector<int> rows;
  for (size_t row = 0; row < kinds.size(); ++row) {
    if (kinds[row] == kind) rows.push_back(row);
  }
  return rows;
}

std::vector<int> Stem(const World& world, ShootId shoot) {
  std::vector<int> rows = Rows(world, PartKind::kStem);
  std::erase_if(rows, [&](int row) { return GraphOf(world).nodes.shoot[row] != shoot; });
  return rows;
}

float AngleDeg(Vec3 a, Vec3 b) { return Degrees(AngleBetween(a, b)); }

std::string SharedFile(const std::string& name) {
  std::ostringstream content;
  content << std::ifstream("../shared/data/" + name, std::ios::binary).rdbuf();
  return content.str();
}

}  // namespace sapwood::testing
