#include "absl/strings/str_cat.h"
#include "engine/output/label_files.h"
#include "engine/output/selection.h"
#include "engine/render/conditions.h"
#include "engine/render/cutaway.h"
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

absl::StatusOr<Model> PaintedModel(SceneView view, Vec3 slope, const v1::RenderOptions& options,
                                   const IsCancelled& is_cancelled) {
  const ModelOptions model_options = ModelOptionsOf(options.mesh(), VisibleDetail(view, options));
  if (options.show_roots()) view.plot.reset();  // Its copies would hide them.
  if (options.show_roots() && options.ground() && !view.plants.empty())
    AddBank(view, options.camera(), slope);
  ASSIGN_OR_RETURN(Model model, BuildModel(view, model_options, is_cancelled));
  const bool close =
      options.camera().zoom() >= 2 && options.mesh().lod() == v1::LEVEL_OF_DETAIL_UNSPECIFIED;
  model.Paint(TileFor(close ? Detail::kHigh : model_options.detail));
  return model;
}

// A camera that is left to find its own height sees roots from the side, and stays above a hill.
v1::Camera CameraFor(const v1::RenderOptions& options, Vec3 slope) {
  constexpr float kRootsElevationDeg = 3;
  constexpr float kClearanceDeg = 12;
  v1::Camera camera = options.camera();
  if (camera.has_elevation_deg() || camera.has_position()) return camera;
  const float azimuth = Radians(camera.azimuth_deg());
  const float rise = Degrees(atanf(Dot(slope, Vec3{cosf(azimuth), sinf(azimuth), 0})));
  if (options.show_roots()) {
    camera.set_elevation_deg(Max(rise, 0) + kRootsElevationDeg);
  } else if (rise > 0) {
    camera.set_elevation_deg(rise + kClearanceDeg);
  }
  return camera;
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
  ASSIGN_OR_RETURN(Model model, PaintedModel(view, world.slope(), options, is_cancelled));
  std::optional<float> ground = GroundLevel(model, options);
  // Under roots that are shown lies a level floor.
  const Vec3 slope = ground && !options.show_roots() ? world.slope() : Vec3{};
  ASSIGN_OR_RETURN(const Pinhole camera, AimCamera(CameraFor(options, world.slope()), model, ground,
                                                   options.width(), options.height()));
  if (slope != Vec3{}) ground = 0;
  // Labels are of roots as thick as they are, and the picture agrees with its labels.
  if (options.show_roots() && !options.has_labels()) WidenRoots(camera, model);
  ASSIGN_OR_RETURN(const auto tracer,
                   TracerFor(model, world.limits().max_triangles, options, is_cancelled));
  const Stage stage{model, *tracer, camera, ground, slope};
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
