// Plants that were measured or saved as tables: our skeleton table, cylinder tables from laser
// scans, and the vertex and edge lists of Maggioli et al. (2023).
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/plant/plant_graph.h"

namespace sapwood {

struct MeasuredPart {
  int line = 0;
  int64_t plant = 0;
  int64_t id = 0;
  std::optional<int64_t> parent_id;
  std::optional<int64_t> shoot;
  PartKind kind = PartKind::kStem;
  std::array<double, 3> start{}, end{};  // Scans may lie far from the origin.
  double radius = 0;
  bool fixed = false;  // Its end is held.

  bool is_segment() const { return kind < PartKind::kLeaf; }
};

struct MeasuredTable {
  std::vector<MeasuredPart> parts;  // In metres, in the file's order.
  bool is_skeleton = false;         // Our own table, which is in the world's coordinates.
  bool is_scan = false;
};

// `scale` is one unit of the file in metres, whatever it says. Errors give the line.
absl::StatusOr<MeasuredTable> ReadMeasuredTable(std::string_view bytes, std::optional<double> scale,
                                                int64_t most_rows);

// The two readers behind it.
absl::StatusOr<MeasuredTable> ReadCylinderTable(std::string_view bytes,
                                                std::optional<double> scale);
absl::StatusOr<MeasuredTable> ReadVertexList(const std::string& text, double scale);

absl::Status ErrorAtLine(int line, const std::string& message);

struct MeasuredPlant {
  // Parents first. Each `id` is greater than those before it, and is the file's own if the file's
  // are in such an order.
  std::vector<MeasuredPart> parts;
  std::vector<int32_t> parents;  // Into `parts`; kNoRow at the base.
  bool renumbered = false;
};

// Refuses a repeated id, a missing parent, a cycle and a segment without a radius. Bases that stand
// apart make separate plants. Ids from `id_limit` on are not kept.
absl::StatusOr<std::vector<MeasuredPlant>> SortIntoPlants(const std::vector<MeasuredPart>& parts,
                                                          PartId id_limit);

}  // namespace sapwood
