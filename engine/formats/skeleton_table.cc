#include "engine/formats/skeleton_table.h"

#include "engine/formats/text_writer.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

constexpr size_t kFlushBytes = size_t{1} << 20;

// Rows below the number of segments are segments; the rest are organs, which have no radius and
// share their segment's shoot.
void AppendRow(const PlantView& plant, size_t row, std::string& text) {
  const Nodes& nodes = plant.graph->nodes;
  const Organs& organs = plant.graph->organs;
  const bool segment = row < nodes.size();
  const size_t organ = row - nodes.size();
  const int32_t parent = segment ? nodes.parent[row] : organs.node[organ];
  const size_t node = segment ? row : parent;
  AppendText(text, plant.id, ',', segment ? nodes.id[row] : organs.id[organ], ',',
             parent == kNoRow ? -1 : int64_t{nodes.id[parent]}, ',', nodes.shoot[node], ',',
             PartKindName(segment ? nodes.kind[row] : organs.kind[organ]));
  for (const Vec3 end : {segment ? nodes.base[row] : organs.position[organ],
                         segment ? nodes.tip(row) : organs.tip(organ)}) {
    AppendText(text, ',', end.x, ',', end.y, ',', end.z);
  }
  AppendText(text, ',', segment ? nodes.radius[row] : 0.F, ',',
             segment ? nodes.water[row] : organs.water[organ], '\n');
}

}  // namespace

absl::Status WriteSkeletonTable(const SceneView& view, const std::string& stem, FileSink& sink,
                                const IsCancelled& is_cancelled) {
  RETURN_IF_ERROR(sink.Open(stem + ".csv"));
  std::string text = "plant,id,parent,shoot,kind,x0,y0,z0,x1,y1,z1,radius,water\n";
  for (const PlantView& plant : view.plants) {
    for (size_t row = 0; row < plant.graph->part_count(); ++row) {
      AppendRow(plant, row, text);
      if (text.size() < kFlushBytes) continue;
      RETURN_IF_ERROR(CheckCancelled(is_cancelled));
      RETURN_IF_ERROR(sink.Write(text));
      text.clear();
    }
  }
  return sink.Write(text);
}

}  // namespace sapwood
