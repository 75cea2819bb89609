#include "engine/output/selection.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "engine/world/world.h"
#include "sapwood/v1/geometry.pb.h"

namespace sapwood {

absl::StatusOr<SceneView> SelectPlants(const World& world, const v1::MeshOptions& options) {
  SceneView view = world.View();
  if (options.plant_ids().empty()) return view;
  const std::set<uint32_t> wanted(options.plant_ids().begin(), options.plant_ids().end());
  for (const uint32_t id : wanted) {
    if (std::ranges::binary_search(view.plants, id, {}, &PlantView::id)) continue;
    return absl::NotFoundError(
        absl::StrCat("plant_ids holds ", id, ", but there is no such plant; ",
                     view.plants.empty() ? "there are none"
                                         : absl::StrCat("ids run from ", view.plants.front().id,
                                                        " to ", view.plants.back().id)));
  }
  return Subset(view, wanted);
}

SceneView Subset(const SceneView& view, const std::set<uint32_t>& plant_ids) {
  SceneView subset;
  for (const uint32_t id : plant_ids) {
    subset.plants.push_back(*std::ranges::lower_bound(view.plants, id, {}, &PlantView::id));
  }
  for (const ObstacleView& obstacle : view.obstacles) {
    if (obstacle.plant_id == 0 || plant_ids.contains(obstacle.plant_id))
      subset.obstacles.push_back(obstacle);
  }
  return subset;
}

ModelOptions ModelOptionsOf(const v1::MeshOptions& options, Detail unspecified) {
  ModelOptions model{.detail = unspecified};
  if (options.lod() == v1::LEVEL_OF_DETAIL_LOW) model.detail = Detail::kLow;
  if (options.lod() == v1::LEVEL_OF_DETAIL_MEDIUM) model.detail = Detail::kMedium;
  if (options.lod() == v1::LEVEL_OF_DETAIL_HIGH) model.detail = Detail::kHigh;
  if (options.has_triangle_budget()) model.triangle_budget = options.triangle_budget();
  return model;
}

absl::StatusOr<Model> MeshModel(SceneView view, const v1::MeshOptions& options,
                                const IsCancelled& is_cancelled) {
  if (!options.obstacles()) view.obstacles.clear();
  return BuildModel(view, ModelOptionsOf(options), is_cancelled);
}

}  // namespace sapwood
