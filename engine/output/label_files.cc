#include "engine/output/label_files.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "engine/formats/text_writer.h"
#include "engine/render/labels.h"
#include "engine/render/tiling.h"
#include "engine/world/world.h"
#include "sapwood/v1/labels.pb.h"

namespace sapwood {
namespace {

// A keypoint is hidden by what lies more than this in front of it, beyond its own part's thickness.
constexpr float kSlackMetres = 0.003F;

// An array in NumPy's format, version 1.0.
std::string Npy(std::string_view bytes, const char* type, const std::string& shape) {
  constexpr size_t kPreambleBytes = 10;
  std::string header =
      absl::StrCat("{'descr': '", type, "', 'fortran_order': False, 'shape': (", shape, "), }");
  header.resize(128 - kPreambleBytes - 1, ' ');
  header += '\n';
  std::string file("\x93NUMPY\x01\x00", 8);
  AppendBytes(file, static_cast<uint16_t>(header.size()));
  file += header;
  file += bytes;
  return file;
}

void SetMatrices(const Pinhole& camera, v1::ImageLabels& labels) {
  const double focal = camera.focal_pixels;
  for (const double value : {focal, 0.0, (camera.width - 1) / 2.0, 0.0, focal,
                             (camera.height - 1) / 2.0, 0.0, 0.0, 1.0}) {
    labels.add_intrinsics(value);
  }
  const Vec3 from = camera.position;
  for (const Vec3 axis : {camera.right, -camera.up, camera.forward}) {
    const double x = axis.x;
    const double y = axis.y;
    const double z = axis.z;
    for (const double value : {x, y, z, -(x * from.x + y * from.y + z * from.z)})
      labels.add_world_to_camera(value);
  }
  for (const double value : {0, 0, 0, 1}) labels.add_world_to_camera(value);
}

void SetCoverage(const Cover& cover, v1::Coverage& coverage) {
  coverage.set_truncated(cover.truncated);
  if (cover.pixels == 0) return;
  coverage.set_pixels(cover.pixels);
  coverage.set_x(cover.left);
  coverage.set_y(cover.top);
  coverage.set_width(cover.right - cover.left + 1);
  coverage.set_height(cover.bottom - cover.top + 1);
  coverage.set_visible_fraction(static_cast<double>(cover.pixels) / cover.alone);
}

// `buried` is how far inside its own part the point may lie.
void SetKeypoint(const Stage& stage, Vec3 point, float buried, v1::Keypoint& keypoint) {
  const Pinhole& camera = stage.camera;
  SetVector(point, keypoint.mutable_position());
  keypoint.set_visibility(v1::VISIBILITY_OUTSIDE);
  const Vec3 to = point - camera.position;
  const float depth = Dot(to, camera.forward);
  if (depth < 1e-6F) return;
  const float x = camera.width / 2.F + camera.focal_pixels * Dot(to, camera.right) / depth;
  const float y = camera.height / 2.F - camera.focal_pixels * Dot(to, camera.up) / depth;
  keypoint.set_x(x - 0.5);
  keypoint.set_y(y - 0.5);
  if (x < 0 || y < 0 || x >= camera.width || y >= camera.height) return;
  const Ray ray = {camera.position, Normalized(to)};
  const float clear = Max(Length(to) - buried - kSlackMetres, 0);
  const bool hidden = stage.DistanceToGround(ray) < clear || stage.tracer.Trace(ray, clear).found();
  keypoint.set_visibility(hidden ? v1::VISIBILITY_HIDDEN : v1::VISIBILITY_VISIBLE);
}

// A point on the axis of a tube is up to this many radii behind its surface, seen at 20 degrees.
constexpr float kRadiiDeep = 3;

// A plant of the model or, in a field, a copy of one.
struct Subject {
  const Stage& stage;
  const Group& group;
  uint32_t id;
  Vec3 shift;

  void Mark(Vec3 point, float buried, v1::Keypoint& keypoint) const {
    SetKeypoint(stage, id == group.plant_id ? point : point + shift, buried, keypoint);
  }
};

void DescribeSegment(const Subject& subject, int32_t row, v1::PartLabel& part) {
  const Nodes& nodes = subject.group.graph->nodes;
  subject.Mark(nodes.base[row], kRadiiDeep * nodes.radius[row], *part.mutable_base());
  subject.Mark(nodes.tip(row), kRadiiDeep * nodes.radius[row], *part.mutable_tip());
  part.set_water(nodes.water[row]);
  part.set_length_m(nodes.length[row]);
}

// A leaf curls away from its axis, so its tip is looked for on the blade.
Vec3 TipOf(const Model& model, const Organs& organs, const Placement& place) {
  const Shape& shape = model.shapes[place.shape];
  if (organs.kind[place.row] != PartKind::kLeaf || model.materials[shape.material].cutout)
    return organs.tip(place.row);
  const Vec3 tip =
      std::ranges::max(shape.surface.positions, {}, [](Vec3 at) { return Dot(at, at); });
  return place.position + place.orientation * tip * place.scale;
}

void DescribeOrgan(const Subject& subject, const Placement& place, v1::PartLabel& part) {
  const PlantGraph& graph = *subject.group.graph;
  const Organs& organs = graph.organs;
  const int32_t row = place.row;
  const float stalk = kRadiiDeep * graph.nodes.radius[organs.node[row]];
  const float thickness = 0.05F * organs.scale[row];
  subject.Mark(organs.position[row], Max(stalk, thickness), *part.mutable_base());
  subject.Mark(TipOf(subject.stage.model, organs, place), thickness, *part.mutable_tip());
  part.set_maturity(organs.maturity[row]);
  part.set_water(organs.water[row]);
  part.set_length_m(organs.scale[row]);
}

// What the labels of a plant and of all its copies need, found once.
class PlantLabeller {
 public:
  PlantLabeller(const Group& group, v1::PlantDetail detail)
      : group_(group), detail_(std::move(detail)), tip_(group.graph->origin) {
    detail_.clear_shoots();
    detail_.clear_parameters();
    const Nodes& nodes = group.graph->nodes;
    for (size_t row = 0; row < nodes.size(); ++row) {
      if (nodes.kind[row] != PartKind::kStem) continue;
      thickest_ = Max(thickest_, nodes.radius[row]);
      if (nodes.tip(row).z <= tip_.z) continue;
      tip_ = nodes.tip(row);
      tip_radius_ = nodes.radius[row];
    }
    for (const Batch& batch : group.batches) {
      for (size_t item = 0; item < batch.size(); ++item)
        parts_[group.part_id(batch, item)] = {&batch, item};
    }
  }

  void DescribePlant(const Subject& subject, v1::PlantLabel& label) const {
    v1::PlantDetail& plant = *label.mutable_plant() = detail_;
    if (subject.id != group_.plant_id) {
      plant.set_id(subject.id);
      SetVector(ToVec3(plant.position()) + subject.shift, plant.mutable_position());
    }
    subject.Mark(group_.graph->origin, kRadiiDeep * thickest_, *label.mutable_base());
    subject.Mark(tip_, kRadiiDeep * tip_radius_, *label.mutable_tip());
  }

  void DescribePart(const Subject& subject, v1::PartLabel& part) const {
    const auto [batch, item] = parts_.at(part.part_id());
    if (batch->tubes.empty()) return DescribeOrgan(subject, batch->placements[item], part);
    DescribeSegment(subject, batch->tubes[item].base.row, part);
  }

 private:
  const Group& group_;
  v1::PlantDetail detail_;
  Vec3 tip_;
  float thickest_ = 0, tip_radius_ = 0;
  absl::flat_hash_map<PartId, std::pair<const Batch*, size_t>> parts_;
};

absl::StatusOr<v1::ImageLabels> Table(const World& world, const Stage& stage, const LabelMaps& maps,
                                      const IsCancelled& is_cancelled) {
  v1::ImageLabels labels;
  SetMatrices(stage.camera, labels);
  for (const SeenPart& seen : maps.seen) {
    v1::PartLabel& part = *labels.add_parts();
    part.set_instance(labels.parts_size());
    part.set_plant_id(seen.label.plant_id);
    part.set_part_id(seen.label.part_id);
    part.set_kind(static_cast<v1::PartKind>(seen.label.kind));
    SetCoverage(seen.cover, *part.mutable_coverage());
  }
  std::optional<Tiling> tiling;
  if (stage.model.plot) tiling.emplace(stage.model);
  std::map<uint32_t, std::vector<std::pair<uint32_t, v1::PlantLabel*>>> copies;
  for (const auto& [id, cover] : maps.plant_covers) {
    v1::PlantLabel* plant = labels.add_plants();
    SetCoverage(cover, *plant->mutable_coverage());
    copies[tiling ? tiling->PlantOf(id) : id].emplace_back(id, plant);
  }
  auto& parts = *labels.mutable_parts();
  for (const Group& group : stage.model.groups) {
    if (group.graph == nullptr) continue;
    RETURN_IF_ERROR(CheckCancelled(is_cancelled));
    ASSIGN_OR_RETURN(v1::PlantDetail detail, world.Describe(group.plant_id, /*with_parts=*/false));
    const PlantLabeller labeller(group, std::move(detail));
    for (const auto& [id, plant] : copies[group.plant_id]) {
      const Subject subject{stage, group, id, tiling ? tiling->Shift(tiling->CellOf(id)) : Vec3{}};
      labeller.DescribePlant(subject, *plant);
      for (v1::PartLabel& part : std::ranges::equal_range(parts, id, {}, &v1::PartLabel::plant_id))
        labeller.DescribePart(subject, part);
    }
  }
  return labels;
}

}  // namespace

absl::StatusOr<std::vector<NamedFile>> LabelFiles(const World& world, const Stage& stage,
                                                  const v1::RenderOptions& options,
                                                  const IsCancelled& is_cancelled) {
  ASSIGN_OR_RETURN(const LabelMaps maps, TraceLabels(stage, is_cancelled));
  ASSIGN_OR_RETURN(v1::ImageLabels table, Table(world, stage, maps, is_cancelled));
  *table.mutable_options() = options;
  std::vector<NamedFile> files = {{"labels.binpb", table.SerializeAsString()}};
  const v1::LabelOptions& wanted = options.labels();
  const std::string shape = absl::StrCat(options.height(), ", ", options.width());
  if (wanted.depth()) files.push_back({"depth.npy", Npy(BytesOf(maps.depth), "<f4", shape)});
  if (wanted.normals())
    files.push_back({"normals.npy", Npy(BytesOf(maps.normals), "<f4", shape + ", 3")});
  if (wanted.semantic())
    files.push_back({"semantic.npy", Npy(BytesOf(maps.semantic), "|u1", shape)});
  if (wanted.plants()) files.push_back({"plants.npy", Npy(BytesOf(maps.plants), "<u4", shape)});
  if (wanted.parts()) files.push_back({"parts.npy", Npy(BytesOf(maps.parts), "<u4", shape)});
  return files;
}

}  // namespace sapwood
