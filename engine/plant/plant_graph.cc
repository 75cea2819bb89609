#include "engine/plant/plant_graph.h"

#include <algorithm>
#include <array>

#include "engine/core/executor.h"
#include "engine/plant/pose_kernels.h"

namespace sapwood {
namespace {

int32_t FindRow(const std::vector<uint32_t>& ids, uint32_t id) {
  const auto found = std::lower_bound(ids.begin(), ids.end(), id);
  return found != ids.end() && *found == id ? static_cast<int32_t>(found - ids.begin()) : kNoRow;
}

template <typename Table>
void EraseRows(Table& table, const std::vector<uint8_t>& gone) {
  const size_t first = std::find(gone.begin(), gone.end(), 1) - gone.begin();
  Table::Columns(table, [&](std::string_view, auto& column) {
    size_t kept = first;
    for (size_t row = first; row < gone.size(); ++row) {
      if (gone[row] == 0) column[kept++] = column[row];
    }
    column.resize(kept);
  });
}

void PoseNode(Nodes& nodes, size_t row, Vec3 origin) {
  const int32_t parent = nodes.parent[row];
  if (parent == kNoRow) {
    nodes.base[row] = origin;
    nodes.orientation[row] = nodes.rotation[row];
    return;
  }
  nodes.base[row] =
      nodes.base[parent] + nodes.direction(parent) * (nodes.length[parent] * nodes.attach[row]);
  nodes.orientation[row] = Normalized(nodes.orientation[parent] * nodes.rotation[row]);
}

PoseOrgansKernel OrganPoser(const Nodes& nodes, Organs& organs) {
  return {nodes.base.data(),      nodes.orientation.data(), nodes.length.data(),
          organs.node.data(),     organs.attach.data(),     organs.rotation.data(),
          organs.position.data(), organs.orientation.data()};
}

}  // namespace

std::string_view PartKindName(PartKind kind) {
  static constexpr std::array<std::string_view, 8> kNames = {
      "stem", "petiole", "peduncle", "vein", "root", "leaf", "flower", "fruit"};
  return kNames.at(static_cast<size_t>(kind) - 1);
}

int32_t PlantGraph::AddNode(const NewNode& node) {
  const auto row = static_cast<int32_t>(nodes.size());
  nodes.id.push_back(next_part_id++);
  nodes.parent.push_back(node.parent);
  nodes.shoot.push_back(node.shoot);
  nodes.kind.push_back(node.kind);
  nodes.continues.push_back(node.continues ? 1 : 0);
  nodes.style.push_back(node.style);
  nodes.birth_day.push_back(node.birth_day);
  nodes.attach.push_back(node.attach);
  nodes.rotation.push_back(node.rotation);
  nodes.length.push_back(node.length);
  nodes.radius.push_back(node.radius);
  nodes.base.emplace_back();
  nodes.orientation.emplace_back();
  nodes.water.push_back(1);
  nodes.stress.push_back(0);
  PoseNode(nodes, row, origin);
  return row;
}

int32_t PlantGraph::AddOrgan(const NewOrgan& organ) {
  const auto row = static_cast<int32_t>(organs.size());
  organs.id.push_back(next_part_id++);
  organs.node.push_back(organ.node);
  organs.kind.push_back(organ.kind);
  organs.prototype.push_back(organ.prototype);
  organs.variant.push_back(organ.variant);
  organs.birth_day.push_back(organ.birth_day);
  organs.attach.push_back(organ.attach);
  organs.rotation.push_back(organ.rotation);
  organs.scale.push_back(organ.scale);
  organs.maturity.push_back(organ.maturity);
  organs.position.emplace_back();
  organs.orientation.emplace_back();
  organs.water.push_back(1);
  organs.wilt.push_back(0);
  organs.arch.push_back(0);
  OrganPoser(nodes, organs)(row);
  return row;
}

ShootId PlantGraph::AddShoot(int order, int type) {
  shoots.id.push_back(next_shoot_id);
  shoots.order.push_back(static_cast<uint8_t>(std::min(order, 255)));
  shoots.type.push_back(static_cast<uint8_t>(type));
  return next_shoot_id++;
}

int32_t PlantGraph::FindNode(PartId id) const { return FindRow(nodes.id, id); }
int32_t PlantGraph::FindOrgan(PartId id) const { return FindRow(organs.id, id); }
int32_t PlantGraph::FindShoot(ShootId id) const { return FindRow(shoots.id, id); }

void PlantGraph::Remove(std::span<const int32_t> node_rows, std::span<const int32_t> organ_rows) {
  std::vector<uint8_t> node_gone(nodes.size());
  std::vector<uint8_t> organ_gone(organs.size());
  for (const int32_t row : node_rows) node_gone[row] = 1;
  for (const int32_t row : organ_rows) organ_gone[row] = 1;

  std::vector<int32_t> moved_to(nodes.size(), kNoRow);
  std::vector<uint8_t> shoot_gone(shoots.size(), 1);
  int32_t kept = 0;
  ShootId last_shoot = 0;
  for (size_t row = 0; row < nodes.size(); ++row) {
    int32_t& parent = nodes.parent[row];
    if (parent != kNoRow) {
      node_gone[row] |= node_gone[parent];
      parent = moved_to[parent];
    }
    if (node_gone[row] != 0) continue;
    moved_to[row] = kept++;
    if (parent == kNoRow || nodes.shoot[row] != last_shoot) {
      last_shoot = nodes.shoot[row];
      shoot_gone[FindShoot(last_shoot)] = 0;
    }
  }
  for (size_t row = 0; row < organs.size(); ++row) {
    organ_gone[row] |= node_gone[organs.node[row]];
    organs.node[row] = moved_to[organs.node[row]];
  }

  EraseRows(nodes, node_gone);
  EraseRows(organs, organ_gone);
  EraseRows(shoots, shoot_gone);
}

void PlantGraph::PoseAtRest() {
  for (size_t row = 0; row < nodes.size(); ++row) PoseNode(nodes, row, origin);
  PoseOrgans();
}

void PlantGraph::PoseOrgans() { Launch(organs.size(), OrganPoser(nodes, organs)); }

}  // namespace sapwood
