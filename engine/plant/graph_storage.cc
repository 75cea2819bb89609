#include "engine/plant/graph_storage.h"

#include <algorithm>
#include <functional>

namespace sapwood {
namespace {

bool RisesBelow(const std::vector<uint32_t>& ids, uint32_t bound) {
  return std::adjacent_find(ids.begin(), ids.end(), std::greater_equal()) == ids.end() &&
         (ids.empty() || ids.back() < bound);
}

absl::Status CheckNodes(const PlantGraph& graph, int styles) {
  const Nodes& nodes = graph.nodes;
  std::vector<uint8_t> continued(nodes.size());
  for (size_t row = 0; row < nodes.size(); ++row) {
    const int32_t parent = nodes.parent[row];
    const bool sound =
        parent >= kNoRow && parent < static_cast<int32_t>(row) &&
        nodes.kind[row] >= PartKind::kStem && nodes.kind[row] <= PartKind::kRoot &&
        nodes.length[row] >= 0 && nodes.radius[row] >= 0 &&
        graph.FindShoot(nodes.shoot[row]) != kNoRow &&
        (nodes.continues[row] == 0 || (parent != kNoRow && continued[parent]++ == 0));
    if (!sound) return Damaged(absl::StrCat("node ", nodes.id[row]));
    if (nodes.style[row] >= styles)
      return absl::InvalidArgumentError("the species lacks a stem style that the plant has");
  }
  return absl::OkStatus();
}

absl::Status CheckOrgans(const PlantGraph& graph, int prototypes) {
  const Organs& organs = graph.organs;
  for (size_t row = 0; row < organs.size(); ++row) {
    const bool sound = static_cast<size_t>(organs.node[row]) < graph.nodes.size() &&
                       organs.kind[row] >= PartKind::kLeaf &&
                       organs.kind[row] <= PartKind::kFruit && organs.scale[row] >= 0;
    if (!sound) return Damaged(absl::StrCat("organ ", organs.id[row]));
    if (organs.prototype[row] >= prototypes)
      return absl::InvalidArgumentError("the species lacks an organ that the plant has");
  }
  return absl::OkStatus();
}

// The columns of a table that physics changes.
template <typename Table>
struct State {
  Table& table;

  size_t size() const { return table.size(); }
  template <typename Self, typename Visit>
  static void Columns(Self& self, Visit&& visit) {
    std::remove_const_t<Table>::Columns(self.table, [&visit](std::string_view name, auto& column) {
      for (const char* wanted : {"base", "position", "orientation", "water", "wilt", "arch"}) {
        if (name == wanted) visit(name, column);
      }
    });
  }
};

}  // namespace

void SaveGraph(const PlantGraph& graph, PlantBlob& blob) {
  blob.set_origin_x(graph.origin.x);
  blob.set_origin_y(graph.origin.y);
  blob.set_origin_z(graph.origin.z);
  blob.set_next_part_id(graph.next_part_id);
  blob.set_next_shoot_id(graph.next_shoot_id);
  SaveArrays("nodes", graph.nodes, blob);
  SaveArrays("organs", graph.organs, blob);
  SaveArrays("shoots", graph.shoots, blob);
}

absl::StatusOr<PlantGraph> LoadGraph(const PlantBlob& blob, int prototypes, int styles) {
  PlantGraph graph;
  graph.origin = {blob.origin_x(), blob.origin_y(), blob.origin_z()};
  graph.next_part_id = blob.next_part_id();
  graph.next_shoot_id = blob.next_shoot_id();
  RETURN_IF_ERROR(LoadArrays("nodes", blob, graph.nodes));
  RETURN_IF_ERROR(LoadArrays("organs", blob, graph.organs));
  RETURN_IF_ERROR(LoadArrays("shoots", blob, graph.shoots));
  if (!table_internal::IsSound(graph.origin)) return Damaged("a plant's position");
  if (!RisesBelow(graph.nodes.id, graph.next_part_id) ||
      !RisesBelow(graph.organs.id, graph.next_part_id) ||
      !RisesBelow(graph.shoots.id, graph.next_shoot_id) || graph.next_part_id > (1U << 31) ||
      graph.next_shoot_id > (1U << 31)) {
    return Damaged("ids out of order");
  }
  RETURN_IF_ERROR(CheckNodes(graph, styles));
  RETURN_IF_ERROR(CheckOrgans(graph, prototypes));
  return graph;
}

void SavePose(const PlantGraph& posed, PlantBlob& blob) {
  SaveArrays("pose.nodes", State<const Nodes>{posed.nodes}, blob);
  SaveArrays("pose.organs", State<const Organs>{posed.organs}, blob);
}

absl::StatusOr<std::shared_ptr<const PlantGraph>> LoadPose(const PlantBlob& blob,
                                                           const PlantGraph& grown) {
  ASSIGN_OR_RETURN(const auto* table, table_internal::FindTable(blob, "pose.nodes"));
  if (table->rows() == 0) return nullptr;
  auto posed = std::make_shared<PlantGraph>(grown);
  State<Nodes> nodes{posed->nodes};
  State<Organs> organs{posed->organs};
  RETURN_IF_ERROR(LoadArrays("pose.nodes", blob, nodes));
  RETURN_IF_ERROR(LoadArrays("pose.organs", blob, organs));
  if (posed->nodes.base.size() != grown.nodes.size() ||
      posed->organs.position.size() != grown.organs.size())
    return Damaged("a plant's pose");
  return posed;
}

}  // namespace sapwood
