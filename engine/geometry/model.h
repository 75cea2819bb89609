// A scene as tubes and instances of shared shapes: small, and one step from triangles. Every mesh,
// file and picture is made from it. It borrows the graphs of the view that it was built from.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/cancellation.h"
#include "engine/geometry/bake_kernels.h"
#include "engine/organs/atlas.h"
#include "engine/plant/scene_view.h"

namespace sapwood {

enum class Detail { kLeast, kLow, kMedium, kHigh };

struct Material {
  std::string name;  // Made from users' text.
  float roughness = 0.8F;
  float translucency = 0;
  std::optional<Vec3> underside;  // sRGB.
  bool stem = false;              // Closed, and its textures repeat along v.
  bool cutout = false;            // Not there where the texture's alpha is under a half.
  std::function<Textures(Tile)> paint;
  Textures textures;  // Empty until Model::Paint, and if nothing uses the material.
};

struct Shape {
  Surface surface;
  uint32_t material = 0;
};

// The parts of one plant that share a kind and a material: either tubes or placements.
struct Batch {
  uint32_t material = 0;
  PartKind kind{};  // 0 for an obstacle.
  std::vector<Tube> tubes;
  std::vector<Placement> placements;

  size_t size() const { return tubes.size() + placements.size(); }
};

// A plant, or an obstacle.
struct Group {
  uint32_t plant_id = 0;  // 0 for an obstacle.
  uint32_t obstacle_id = 0;
  std::string name;  // Made from users' text.
  const PlantGraph* graph = nullptr;
  float age_days = 0;
  std::vector<Batch> batches;

  PartId part_id(const Batch& batch, size_t item) const {
    if (graph == nullptr) return obstacle_id;
    return batch.tubes.empty() ? graph->organs.id[batch.placements[item].row]
                               : graph->nodes.id[batch.tubes[item].base.row];
  }
};

struct Model {
  std::vector<Material> materials;
  std::vector<Shape> shapes;
  std::vector<Group> groups;
  std::optional<Plot> plot;  // Of a field, whose plants and trellises repeat by its size.

  int64_t TriangleCount(const Batch& batch) const;
  int64_t TriangleCount() const;
  // The materials that some batch uses, in order.
  std::vector<uint32_t> UsedMaterials() const;
  // Makes the textures of those materials.
  void Paint(Tile tile);
};

// The tile that suits a level of detail.
Tile TileFor(Detail detail);
// A tile just large enough to give vertices their colours.
inline constexpr Tile kSwatchTile{16};

struct ModelOptions {
  Detail detail = Detail::kMedium;
  std::optional<int64_t> triangle_budget;  // For each plant.
};

// Has a group for each plant of `view`, then one for each obstacle.
absl::StatusOr<Model> BuildModel(const SceneView& view, const ModelOptions& options,
                                 const IsCancelled& is_cancelled = nullptr);

}  // namespace sapwood
