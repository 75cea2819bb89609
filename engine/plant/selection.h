// Ways to choose parts of a plant for removal.
#pragma once

#include <optional>
#include <vector>

#include "engine/plant/plant_graph.h"

namespace sapwood {

// Rows of a graph. What they bear is not listed.
struct Selection {
  std::vector<int32_t> nodes;
  std::vector<int32_t> organs;

  bool empty() const { return nodes.empty() && organs.empty(); }
};

// Each is empty if there is no such part or shoot.
Selection SelectPart(const PlantGraph& graph, PartId id);
Selection SelectShoot(const PlantGraph& graph, ShootId id);

// All whose tip lies on the side of the plane that `normal` points to. It takes the roots or the
// rest.
Selection SelectPastPlane(const PlantGraph& graph, Vec3 point, Vec3 normal, bool roots);

// Leaves, with their petioles, that are borne below the height `below`.
Selection SelectLeaves(const PlantGraph& graph, std::optional<ShootId> shoot, float below);

Selection SelectFruit(const PlantGraph& graph, float min_maturity);

}  // namespace sapwood
