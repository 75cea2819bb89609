#include "engine/plant/selection.h"

namespace sapwood {

Selection SelectPart(const PlantGraph& graph, PartId id) {
  if (const int32_t node = graph.FindNode(id); node != kNoRow) return {.nodes = {node}};
  if (const int32_t organ = graph.FindOrgan(id); organ != kNoRow) return {.organs = {organ}};
  return {};
}

Selection SelectShoot(const PlantGraph& graph, ShootId id) {
  const Nodes& nodes = graph.nodes;
  Selection selection;
  for (size_t row = 0; row < nodes.size(); ++row) {
    if (nodes.shoot[row] == id &&
        (nodes.parent[row] == kNoRow || nodes.shoot[nodes.parent[row]] != id))
      selection.nodes.push_back(row);
  }
  return selection;
}

Selection SelectPastPlane(const PlantGraph& graph, Vec3 point, Vec3 normal, bool roots) {
  Selection selection;
  for (size_t row = 0; row < graph.nodes.size(); ++row) {
    if ((graph.nodes.kind[row] == PartKind::kRoot) == roots &&
        Dot(graph.nodes.tip(row) - point, normal) > 0)
      selection.nodes.push_back(row);
  }
  for (size_t row = 0; !roots && row < graph.organs.size(); ++row) {
    if (Dot(graph.organs.tip(row) - point, normal) > 0) selection.organs.push_back(row);
  }
  return selection;
}

Selection SelectLeaves(const PlantGraph& graph, std::optional<ShootId> shoot, float below) {
  const Nodes& nodes = graph.nodes;
  Selection selection;
  for (size_t row = 0; row < nodes.size(); ++row) {
    const bool starts_leaf = nodes.kind[row] == PartKind::kPetiole && nodes.continues[row] == 0;
    if (starts_leaf && shoot.value_or(nodes.shoot[row]) == nodes.shoot[row] &&
        nodes.base[row].z < below)
      selection.nodes.push_back(row);
  }
  for (size_t row = 0; row < graph.organs.size(); ++row) {
    const int32_t node = graph.organs.node[row];
    const bool stalkless =
        graph.organs.kind[row] == PartKind::kLeaf && nodes.kind[node] == PartKind::kStem;
    if (stalkless && shoot.value_or(nodes.shoot[node]) == nodes.shoot[node] &&
        graph.organs.position[row].z < below)
      selection.organs.push_back(row);
  }
  return selection;
}

Selection SelectFruit(const PlantGraph& graph, float min_maturity) {
  Selection selection;
  for (size_t row = 0; row < graph.organs.size(); ++row) {
    if (graph.organs.kind[row] == PartKind::kFruit && graph.organs.maturity[row] >= min_maturity)
      selection.organs.push_back(row);
  }
  return selection;
}

}  // namespace sapwood
