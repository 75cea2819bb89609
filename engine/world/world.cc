#include "engine/world/world.h"

#include <deque>
#include <set>

#include "absl/strings/str_cat.h"
#include "engine/growth/phytomer/xml/plant_xml.h"
#include "engine/world/planting.h"
#include "engine/world/world_state.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/validate.h"

namespace sapwood {

absl::StatusOr<World> World::Create(const v1::Scene& scene, const Limits& limits) {
  RETURN_IF_ERROR(Validate(scene));
  auto state = std::make_shared<WorldState>();
  state->limits = limits;
  state->seed = scene.seed();
  state->living = !scene.schedule();
  state->light = scene.light();
  FillPresets(state->light);
  RETURN_IF_ERROR(state->AddOwnSpecies(scene.species()));
  RETURN_IF_ERROR(state->AddObstacles(scene.obstacles()));
  RETURN_IF_ERROR(state->SetAttractions(scene.attractions()));
  if (scene.has_avoidance()) state->SetAvoidance(scene.avoidance());
  v1::Weather weather = scene.weather();
  if (weather.has_file() && weather.file().start_date().empty())
    weather.mutable_file()->set_start_date(scene.start_date());
  RETURN_IF_ERROR(state->SetWeather(std::move(weather)));
  RETURN_IF_ERROR(state->SetCalendar(scene));
  state->SetSun(scene.sun());
  RETURN_IF_ERROR(state->AddPaint(scene.paint()));
  if (scene.has_wind()) RETURN_IF_ERROR(state->SetWind(scene.wind()));
  Planter planter(*state, scene.soil());
  for (const v1::Planting& planting : scene.plantings()) RETURN_IF_ERROR(planter.Add(planting));
  RETURN_IF_ERROR(state->SetGround(scene));
  if (!state->living && state->soil == nullptr && scene.weather().has_radiation_mj_per_m2()) {
    state->warnings.emplace_back(
        "under the schedule and without soil, radiation has no effect but on wilting");
  }
  if (scene.has_physics() || scene.has_wind()) {
    state->SetPhysics(scene.physics());
    state->PoseChanged(nullptr);
  }
  return World(std::move(state));
}

Nanodays World::now() const { return state_->now; }
bool World::living() const { return state_->living; }
std::optional<Plot> World::plot() const { return state_->plot; }
const Limits& World::limits() const { return state_->limits; }
const std::vector<std::string>& World::warnings() const { return state_->warnings; }
const std::vector<std::shared_ptr<const Plant>>& World::plants() const { return state_->plants; }

double World::mature_age_days() const {
  double age = 0;
  for (const auto& plant : state_->plants) {
    if (plant->start.from_file) continue;
    const double unborn = plant->life ? std::ceil(plant->life->phenology.to_emergence) : 0;
    age =
        std::max(age, plant->species()->proto().mature_age_days() + unborn - plant->start.age_days);
  }
  return age;
}

SceneView World::View() const {
  SceneView view{.plot = state_->plot};
  for (const Obstacle& obstacle : state_->obstacles.list()) {
    if (obstacle.mesh->triangle_count() > 0)
      view.obstacles.push_back({obstacle.id, obstacle.shape->color(), obstacle.mesh});
  }
  for (const auto& plant : state_->plants) {
    const double age = plant->clock.At(state_->hour());
    const float withered =
        !plant->life ? 0
        : plant->vitals.dead != 0
            ? 1
            : SmoothStep(0.2F, 0.9F, physiology::Senescence(plant->traits(), age));
    view.plants.push_back({plant->id(), plant->species()->compiled->proto, &plant->graph(),
                           static_cast<float>(age), withered});
    for (const ObstacleView& part : plant->species()->trellis) {
      auto mesh = std::make_shared<TriangleMesh>(*part.mesh);
      for (Vec3& vertex : mesh->vertices) vertex += plant->graph().origin;
      view.obstacles.push_back({0, part.color, std::move(mesh), plant->id()});
    }
  }
  return view;
}

absl::StatusOr<std::string> World::ToPlantXml(const std::vector<uint32_t>& plant_ids) const {
  std::vector<phytomer::XmlPlant> list;
  std::deque<PlantGraph> graphs;
  for (const uint32_t id : plant_ids) {
    ASSIGN_OR_RETURN(const size_t index, state_->FindPlant(id));
    const Plant& plant = *state_->plants[index];
    const auto* grower = dynamic_cast<const phytomer::PhytomerGrower*>(&plant.grower());
    if (grower == nullptr) {
      return absl::FailedPreconditionError(absl::StrCat(
          "plant XML holds only plants of the phytomer model, and plant ", id, " is not one"));
    }
    list.push_back(
        {grower, &graphs.emplace_back(plant.ShootGraph()), plant.clock.At(state_->hour())});
  }
  return phytomer::WritePlantXml(list);
}

bool World::has_soil() const { return state_->soil != nullptr; }

Vec3 World::slope() const {
  if (!has_soil()) return {};
  const SoilGrid& grid = state_->soil->whole().grid();
  return {grid.slope_x, grid.slope_y, 0};
}

absl::StatusOr<v1::SoilBlock> World::ReadSoil(const v1::SoilQuery& query) const {
  RETURN_IF_ERROR(Validate(query));
  ASSIGN_OR_RETURN(const Land* soil, state_->FindSoil());
  return soil->Read(query);
}

size_t World::ByteSize() const {
  size_t bytes = sizeof(WorldState) + state_->weather.settings().SpaceUsedLong() +
                 (has_soil() ? state_->soil->ByteSize() : 0);
  std::set<const SpeciesModel*> counted;
  for (const auto& plant : state_->plants) {
    bytes += plant->ByteSize();
    if (counted.insert(plant->species().get()).second)
      bytes += plant->species()->proto().SpaceUsedLong();
  }
  constexpr size_t kBytesPerTriangle = 150;  // The message, the mesh and the ray tracer's tree.
  for (const Obstacle& obstacle : state_->obstacles.list())
    bytes += obstacle.mesh->triangle_count() * kBytesPerTriangle;
  return bytes;
}

}  // namespace sapwood
