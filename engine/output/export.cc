#include <algorithm>

#include "absl/strings/str_cat.h"
#include "engine/formats/file_names.h"
#include "engine/formats/mesh_files.h"
#include "engine/formats/rsml.h"
#include "engine/formats/skeleton_table.h"
#include "engine/geometry/bake.h"
#include "engine/output/selection.h"
#include "engine/render/conditions.h"
#include "engine/world/world.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/geometry.pb.h"

namespace sapwood {
namespace {

// Writes the files of some plants of a world.
class Exporter {
 public:
  Exporter(const World& world, const v1::ExportOptions& options, FileSink& sink,
           const IsCancelled& is_cancelled)
      : world_(world), options_(options), sink_(sink), is_cancelled_(is_cancelled) {}

  absl::Status Write(const SceneView& view, const std::string& stem) {
    switch (options_.format()) {
      case v1::EXPORT_FORMAT_GLB:
      case v1::EXPORT_FORMAT_OBJ:
      case v1::EXPORT_FORMAT_PLY:
        return WriteMesh(view, stem);
      case v1::EXPORT_FORMAT_CSV:
        return WriteSkeletonTable(view, stem, sink_, is_cancelled_);
      case v1::EXPORT_FORMAT_PNG:
        return WritePicture(view, stem);
      case v1::EXPORT_FORMAT_XML:
        return WriteXml(view, stem);
      case v1::EXPORT_FORMAT_RSML:
        return WriteText(stem + ".rsml", WriteRsml(view));
      default:
        return absl::InvalidArgumentError("format must be GLB, OBJ, PLY, CSV, XML, RSML or PNG");
    }
  }

  std::vector<std::string> TakeWarnings() { return std::move(warnings_); }

 private:
  void Warn(const std::string& warning) {
    if (std::ranges::find(warnings_, warning) == warnings_.end()) warnings_.push_back(warning);
  }

  absl::Status WriteMesh(const SceneView& view, const std::string& stem) {
    ASSIGN_OR_RETURN(Model model, MeshModel(view, options_.mesh(), is_cancelled_));
    const v1::GlbOptions& glb = options_.glb();
    const bool instanced = options_.format() == v1::EXPORT_FORMAT_GLB && glb.instancing();
    int64_t triangles = 0;
    for (const Group& group : model.groups) {
      for (const Batch& batch : group.batches) {
        triangles += instanced && batch.tubes.empty() ? std::ssize(batch.placements)
                                                      : model.TriangleCount(batch);
      }
    }
    RETURN_IF_ERROR(CheckTriangles(triangles, world_.limits().max_triangles));
    if (triangles == 0) Warn("a mesh is empty: no plant in it has come up yet");

    if (options_.format() == v1::EXPORT_FORMAT_PLY) {
      model.Paint(kSwatchTile);
      return WritePly(model, stem, sink_, is_cancelled_);
    }
    model.Paint(TileFor(ModelOptionsOf(options_.mesh()).detail));
    if (options_.format() == v1::EXPORT_FORMAT_OBJ)
      return WriteObj(model, stem, sink_, is_cancelled_);
    GlbSettings settings{glb.instancing(), glb.compression(), glb.wind()};
    if (glb.has_animation_s()) settings.animation_s = glb.animation_s();
    return WriteGlb(model, settings, stem, sink_, is_cancelled_);
  }

  absl::Status WriteXml(const SceneView& view, const std::string& stem) {
    std::vector<uint32_t> ids(view.plants.size());
    std::ranges::transform(view.plants, ids.begin(), &PlantView::id);
    return WriteText(stem + ".xml", world_.ToPlantXml(ids));
  }

  absl::Status WriteText(const std::string& name, const absl::StatusOr<std::string>& text) {
    RETURN_IF_ERROR(text.status());
    return WriteFile(name, *text);
  }

  absl::Status WriteFile(const std::string& name, std::string_view bytes) {
    RETURN_IF_ERROR(sink_.Open(name));
    return sink_.Write(bytes);
  }

  absl::Status WritePicture(const SceneView& view, const std::string& stem) {
    ASSIGN_OR_RETURN(const Picture picture,
                     PictureOf(world_, view, options_.render(), is_cancelled_));
    for (const std::string& warning : picture.warnings) Warn(warning);
    RETURN_IF_ERROR(WriteFile(stem + ".png", picture.png));
    for (const NamedFile& file : picture.labels)
      RETURN_IF_ERROR(WriteFile(absl::StrCat(stem, ".", file.name), file.bytes));
    return absl::OkStatus();
  }

  const World& world_;
  const v1::ExportOptions& options_;
  FileSink& sink_;
  const IsCancelled& is_cancelled_;
  std::vector<std::string> warnings_;
};

absl::StatusOr<v1::ExportOptions> Completed(v1::ExportOptions options) {
  if (!options.render().has_mesh()) *options.mutable_render()->mutable_mesh() = options.mesh();
  if (options.format() == v1::EXPORT_FORMAT_PNG && options.mesh().plant_ids().empty()) {
    *options.mutable_mesh()->mutable_plant_ids() = options.render().mesh().plant_ids();
  }
  DrawConditions(*options.mutable_render());
  RETURN_IF_ERROR(Complete(options));
  if (options.glb().instancing() && options.glb().has_animation_s()) {
    return absl::InvalidArgumentError(
        "glb.instancing and glb.animation_s cannot both be set: glTF does not animate instances");
  }
  return options;
}

}  // namespace

absl::StatusOr<std::vector<std::string>> Export(const World& world,
                                                const v1::ExportOptions& options, FileSink& sink,
                                                const IsCancelled& is_cancelled) {
  ASSIGN_OR_RETURN(const v1::ExportOptions complete, Completed(options));
  ASSIGN_OR_RETURN(const SceneView view, SelectPlants(world, complete.mesh()));
  const std::string stem = SafeName(complete.base_name(), "plant");
  Exporter exporter(world, complete, sink, is_cancelled);
  if (!complete.file_per_plant() || view.plants.empty()) {
    RETURN_IF_ERROR(exporter.Write(view, stem));
    return exporter.TakeWarnings();
  }
  for (const PlantView& plant : view.plants) {
    RETURN_IF_ERROR(CheckCancelled(is_cancelled));
    RETURN_IF_ERROR(exporter.Write(Subset(view, {plant.id}), absl::StrCat(stem, "_", plant.id)));
  }
  return exporter.TakeWarnings();
}

}  // namespace sapwood
