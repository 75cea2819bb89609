#include "engine/geometry/model.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "engine/core/executor.h"
#include "engine/geometry/budget.h"
#include "engine/geometry/library.h"
#include "engine/geometry/tubes.h"
#include "engine/organs/withered.h"
#include "proto/schema/status_macros.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {
namespace {

// An obstacle is cut into shapes of this many triangles, so that each fits a piece.
constexpr size_t kObstacleTriangles = 8192;

// Obstacles are shaded flat.
Group ObstacleGroup(const ObstacleView& obstacle, Library& library) {
  Batch batch{.material = library.PlainMaterial(obstacle.color)};
  std::vector<Shape>& shapes = library.model().shapes;
  const TriangleMesh& mesh = *obstacle.mesh;
  for (size_t triangle = 0; triangle < mesh.triangle_count(); ++triangle) {
    if (triangle % kObstacleTriangles == 0) {
      batch.placements.push_back({.shape = static_cast<uint32_t>(shapes.size())});
      shapes.push_back({.material = batch.material});
    }
    const auto corner = [&](int i) { return mesh.vertices[mesh.indices[3 * triangle + i]]; };
    Surface& surface = shapes.back().surface;
    for (int i = 0; i < 3; ++i) {
      surface.indices.push_back(surface.AddVertex(corner(i), {0.5F, 0.5F}));
      surface.normals.push_back(Normalized(Cross(corner(1) - corner(0), corner(2) - corner(0))));
    }
  }
  return {.obstacle_id = obstacle.id,
          .name = obstacle.id > 0 ? absl::StrCat("obstacle_", obstacle.id) : "trellis",
          .batches = {std::move(batch)}};
}

absl::Status AddTubes(const SceneView& view, Detail detail, Library& library,
                      const IsCancelled& is_cancelled) {
  std::vector<const std::vector<Library::Stem>*> stems;
  for (const PlantView& plant : view.plants) {
    ASSIGN_OR_RETURN(stems.emplace_back(), library.Stems(*plant.species, WitherLevel(plant)));
  }
  ParallelFor(view.plants.size(), [&](size_t i) {
    if (is_cancelled && is_cancelled()) return;
    std::vector<Batch> tubes = BuildTubes(view.plants[i], *stems[i], detail);
    std::vector<Batch>& batches = library.model().groups[i].batches;
    batches.insert(batches.begin(), std::make_move_iterator(tubes.begin()),
                   std::make_move_iterator(tubes.end()));
  });
  return CheckCancelled(is_cancelled);
}

}  // namespace

int64_t Model::TriangleCount(const Batch& batch) const {
  int64_t count = 0;
  for (const Tube& tube : batch.tubes) count += tube.triangle_count();
  for (const Placement& place : batch.placements)
    count += shapes[place.shape].surface.triangle_count();
  return count;
}

int64_t Model::TriangleCount() const {
  int64_t count = 0;
  for (const Group& group : groups) {
    for (const Batch& batch : group.batches) count += TriangleCount(batch);
  }
  return count;
}

std::vector<uint32_t> Model::UsedMaterials() const {
  std::vector<uint32_t> used;
  for (const Group& group : groups) {
    for (const Batch& batch : group.batches) used.push_back(batch.material);
  }
  std::ranges::sort(used);
  used.erase(std::unique(used.begin(), used.end()), used.end());
  return used;
}

void Model::Paint(Tile tile) {
  const std::vector<uint32_t> used = UsedMaterials();
  ParallelFor(used.size(),
              [&](size_t i) { materials[used[i]].textures = materials[used[i]].paint(tile); });
}

Tile TileFor(Detail detail) {
  constexpr int kWidths[] = {32, 64, 128, 256};
  return {kWidths[static_cast<int>(detail)]};
}

absl::StatusOr<Model> BuildModel(const SceneView& view, const ModelOptions& options,
                                 const IsCancelled& is_cancelled) {
  Model model{.plot = view.plot};
  Library library(model);
  for (const PlantView& plant : view.plants) {
    RETURN_IF_ERROR(CheckCancelled(is_cancelled));
    ASSIGN_OR_RETURN(std::vector<Batch> batches,
                     options.triangle_budget
                         ? FitBudget(plant, options.detail, *options.triangle_budget, library)
                         : PlaceOrgans(plant, options.detail, library));
    model.groups.push_back({.plant_id = plant.id,
                            .name = absl::StrCat(plant.species->name(), "_", plant.id),
                            .graph = plant.graph,
                            .age_days = plant.age_days,
                            .batches = std::move(batches)});
  }
  if (!options.triangle_budget)
    RETURN_IF_ERROR(AddTubes(view, options.detail, library, is_cancelled));
  for (const ObstacleView& obstacle : view.obstacles) {
    if (obstacle.mesh && obstacle.mesh->triangle_count() > 0) {
      model.groups.push_back(ObstacleGroup(obstacle, library));
    }
  }
  return model;
}

}  // namespace sapwood
