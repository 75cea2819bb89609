#include "absl/strings/str_cat.h"
#include "engine/output/label_files.h"
#include "engine/output/selection.h"
#include "engine/render/conditions.h"
#include "engine/render/field_tracer.h"
#include "engine/render/model_tracer.h"
#include "engine/render/render.h"
#include "engine/render/scan.h"
#include "engine/world/world.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/geometry.pb.h"

namespace sapwood {
namespace {

// Labels take some 50 bytes a pixel, and so count this many times against the limit on pixels.
constexpr int64_t kLabelCost = 4;

// The finest level whose detail the picture has pixels for.
Detail VisibleDetail(const SceneView& view, const v1::RenderOptions& options) {
  if (options.has_labels()) return Detail::kMedium;  // As meshes are, so that the two agree.
  double parts = 1;
  for (const PlantView& plant : view.plants) parts += plant.graph->part_count();
  const double zoom = options.camera().zoom();
  const double pixels_a_part = zoom * zoom * options.width() * options.height() / parts;
  if (pixels_a_part > 600) return Detail::kHigh;
  return pixels_a_part > 1 || options.camera().has_position() ? Detail::kMedium : Detail::kLow;
}

// A bank of earth whose face stands just behind the roots, and whose top is the plants' ground.
ObstacleView Bank(const SceneView& view, const v1::Camera& camera) {
  constexpr float kFar = 400;
  const float azimuth = camera.has_position() ? atan2f(camera.position().y() - camera.target().y(),
                                                       camera.position().x() - camera.target().x())
                                              : Radians(camera.azimuth_deg());
  const Quat turn = AxisAngle(UnitZ(), azimuth);
  Box roots;  // With +x towards the camera.
  float top = INFINITY;
  for (const PlantView& plant : view.plants) {
    top = Min(top, plant.graph->origin.z);
    roots.Add(Inverse(turn) * plant.graph->origin);
    for (size_t row = 0; row < plant.graph->nodes.size(); ++row) {
      if (plant.graph->nodes.kind[row] == PartKind::kRoot)
        roots.Add(Inverse(turn) * plant.graph->nodes.tip(row));
    }
  }
  const float face = roots.low.x - 0.02F;
  auto mesh = std::make_shared<TriangleMesh>();
  for (const auto& [x, z] :
       {std::pair{face, top - kFar}, {face, top}, {face, top}, {face - kFar, top}}) {
    for (const float side : {-kFar, kFar})
      mesh->vertices.push_back(turn * Vec3{x, roots.center().y + side, z});
  }
  mesh->indices = {0, 1, 3, 0, 3, 2, 4, 5, 7, 4, 7, 6};
  return {.id = UINT32_MAX, .color = "#46352a", .mesh = std::move(mesh)};
}

absl::StatusOr<Model> PaintedModel(SceneView view, const v1::RenderOptions& options,
                                   const IsCancelled& is_cancelled) {
  const ModelOptions model_options = ModelOptionsOf(options.mesh(), VisibleDetail(view, options));
  if (options.show_roots()) view.plot.reset();  // Its copies would hide them.
  if (options.show_roots() && options.ground() && !view.plants.empty())
    view.obstacles.push_back(Bank(view, options.camera()));
  ASSIGN_OR_RETURN(Model model, BuildModel(view, model_options, is_cancelled));
  const bool close =
      options.camera().zoom() >= 2 && options.mesh().lod() == v1::LEVEL_OF_DETAIL_UNSPECIFIED;
  model.Paint(TileFor(close ? Detail::kHigh : model_options.detail));
  return model;
}

absl::StatusOr<std::unique_ptr<Tracer>> TracerFor(const Model& model, int64_t max_triangles,
                                                  const v1::RenderOptions& options,
                                                  const IsCancelled& is_cancelled) {
  const int64_t rays = int64_t{options.width()} * options.height() * options.samples();
  if (model.plot) return MakeFieldTracer(model, max_triangles, rays, is_cancelled);
  return ModelTracer::Create(model, max_triangles, rays, is_cancelled);
}

}  // namespace

absl::StatusOr<Picture> PictureOf(const World& world, const SceneView& view,
                                  const v1::RenderOptions& options,
                                  const IsCancelled& is_cancelled) {
  const int64_t max_pixels = world.limits().max_pixels / (options.has_labels() ? kLabelCost : 1);
  if (int64_t{options.width()} * options.height() > max_pixels) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "width and height are ", options.width(), " by ", options.height(), "; at most ",
        max_pixels, " pixels are allowed", options.has_labels() ? " with labels" : ""));
  }
  ASSIGN_OR_RETURN(const Model model, PaintedModel(view, options, is_cancelled));
  const std::optional<float> ground = GroundLevel(model, options);
  ASSIGN_OR_RETURN(const Pinhole camera,
                   AimCamera(options.camera(), model, ground, options.width(), options.height()));
  ASSIGN_OR_RETURN(const auto tracer,
                   TracerFor(model, world.limits().max_triangles, options, is_cancelled));
  const Stage stage{model, *tracer, camera, ground};
  ASSIGN_OR_RETURN(const Rendering rendering, Photograph(stage, options, is_cancelled));
  Picture picture{EncodePng(rendering.image), rendering.plant_fraction};
  if (options.has_labels()) {
    ASSIGN_OR_RETURN(picture.labels, LabelFiles(world, stage, options, is_cancelled));
  }
  if (options.labels().has_points()) {
    ASSIGN_OR_RETURN(std::string points,
                     ScanPoints(stage, options, rendering.image, max_pixels, is_cancelled));
    picture.labels.push_back({"points.ply", std::move(points)});
  }
  if (picture.plant_fraction == 0) {
    picture.warnings.emplace_back(
        "no plant is in view: none has come up yet, or the camera looks away or is blocked");
  }
  return picture;
}

absl::StatusOr<Picture> RenderPicture(const World& world, const v1::RenderOptions& options,
                                      const IsCancelled& is_cancelled) {
  v1::RenderOptions complete = options;
  DrawConditions(complete);
  RETURN_IF_ERROR(Complete(complete));
  ASSIGN_OR_RETURN(const SceneView view, SelectPlants(world, complete.mesh()));
  return PictureOf(world, view, complete, is_cancelled);
}

}  // namespace sapwood
