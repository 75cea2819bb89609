// What meshing, rendering and exporting see of a world. A view borrows from the world that made it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/core/plot.h"
#include "engine/core/triangle_mesh.h"
#include "engine/plant/plant_graph.h"

namespace sapwood {

namespace v1 {
class Species;
}

struct PlantView {
  uint32_t id = 0;
  // Validated, with every default filled in. Plants of one species share the pointer, and a change
  // of parameters makes a new one.
  std::shared_ptr<const v1::Species> species;
  const PlantGraph* graph = nullptr;
  float age_days = 0;
  // From 0 to 1: how far its green stems and stalks have turned to straw.
  float withered = 0;
};

// An obstacle of the scene, or a part of a plant's trellis.
struct ObstacleView {
  uint32_t id = 0;                           // 0 for a trellis.
  std::string color;                         // "#rrggbb", sRGB.
  std::shared_ptr<const TriangleMesh> mesh;  // World space.
  uint32_t plant_id = 0;                     // Of the plant whose trellis it is.
};

struct SceneView {
  std::vector<PlantView> plants;  // In order of id.
  std::vector<ObstacleView> obstacles;
  std::optional<Plot> plot;  // Of a field.
};

}  // namespace sapwood
