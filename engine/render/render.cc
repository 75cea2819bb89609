#include "engine/render/render.h"

#include <algorithm>

#include "engine/render/shading.h"
#include "sapwood/v1/geometry.pb.h"

namespace sapwood {
namespace {

// Large pictures are made in bands of about this many pixels, which bounds the film's memory.
constexpr int kBandPixels = 1 << 20;
// Pixels are shaded in squares of this side, which share the cache and a look at the cancellation.
constexpr int kBlock = 16;

// Apart from the streams of DrawConditions.
enum class Layout { kSoil = 16, kScenery, kWeathering, kNoise };

SoilStyle StyleOf(const v1::SoilLook& soil) {
  return {SrgbToLinear(ParseColor(soil.color())),    static_cast<float>(soil.clods()),
          static_cast<float>(soil.crust()),          static_cast<float>(soil.stones()),
          static_cast<float>(soil.straw()),          static_cast<float>(soil.damp()),
          static_cast<float>(soil.ridge_spacing_m())};
}

SensorResponse ResponseOf(const v1::Sensor& sensor, Random random) {
  const auto warmth = static_cast<float>(0.2 * sensor.warmth());
  return {Vec3{1 + warmth, 1, 1 - warmth} * exp2f(sensor.exposure_ev()),
          static_cast<float>(sensor.contrast()),
          static_cast<float>(sensor.saturation()),
          static_cast<float>(sensor.vignette()),
          static_cast<float>(sensor.noise()),
          random};
}

LitScene Light(const Stage& stage, const v1::RenderOptions& options) {
  const Random random(options.seed());
  const v1::Sun& sun = options.sun();
  std::optional<Random> scenery;
  if (options.has_seed() && stage.ground) scenery = random.For(Layout::kScenery);
  LitScene scene{stage, Sky(sun.azimuth_deg(), sun.elevation_deg(), sun.cloud(), scenery)};
  if (stage.ground) {
    const Pinhole& camera = stage.camera;
    scene.soil.emplace(StyleOf(options.soil()), random.For(Layout::kSoil), scene.sky.sun(),
                       camera.focus_depth / camera.focal_pixels,
                       int64_t{camera.width} * camera.height);
  }
  scene.weathering = {static_cast<float>(options.weathering()), random.For(Layout::kWeathering)};
  scene.lens_radius = options.camera().aperture_m() / 2;
  return scene;
}

Film Expose(const LitScene& scene, int begin, int end, int samples,
            const IsCancelled& is_cancelled) {
  const int width = scene.camera.width;
  Film film{width, begin, std::vector<FilmPixel>(static_cast<size_t>(end - begin) * width)};
  const int columns = (width + kBlock - 1) / kBlock;
  ParallelFor(columns * ((end - begin + kBlock - 1) / kBlock), [&](size_t block) {
    if (is_cancelled && is_cancelled()) return;
    const int left = static_cast<int>(block) % columns * kBlock;
    const int top = begin + static_cast<int>(block) / columns * kBlock;
    for (int y = top; y < std::min(top + kBlock, end); ++y) {
      ShadePixels(scene, left, y, samples,
                  std::span(film.pixels)
                      .subspan((y - begin) * width + left, std::min(kBlock, width - left)));
    }
  });
  return film;
}

}  // namespace

std::optional<float> GroundLevel(const Model& model, const v1::RenderOptions& options) {
  if (!options.ground()) return std::nullopt;
  float lowest = INFINITY;
  for (const Group& group : model.groups) {
    if (group.graph == nullptr) {
      lowest = Min(lowest, 0);  // A plant may stand on an obstacle.
      continue;
    }
    const float base = group.graph->origin.z;
    lowest = Min(lowest, base);
    for (size_t row = 0; options.show_roots() && row < group.graph->nodes.size(); ++row)
      lowest = Min(lowest, Lerp(base, group.graph->nodes.tip(row).z, 1.2F));
  }
  return lowest == INFINITY ? 0 : lowest;
}

absl::StatusOr<Rendering> Photograph(const Stage& stage, const v1::RenderOptions& options,
                                     const IsCancelled& is_cancelled) {
  const int width = options.width();
  const int height = options.height();
  const LitScene scene = Light(stage, options);
  const SensorResponse sensor =
      ResponseOf(options.sensor(), Random(options.seed()).For(Layout::kNoise));

  Rendering rendering{Image(width, height)};
  const int band = kBandPixels / width;
  for (int begin = 0; begin < height; begin += band) {
    const int end = std::min(begin + band, height);
    Film film = Expose(scene, std::max(begin - Film::kReach, 0),
                       std::min(end + Film::kReach, height), options.samples(), is_cancelled);
    RETURN_IF_ERROR(CheckCancelled(is_cancelled));
    film.FilterAmbient(1 / stage.camera.focal_pixels);
    film.Develop(begin, end, sensor, rendering.image);
    for (int i = (begin - film.first_row) * width; i < (end - film.first_row) * width; ++i) {
      rendering.plant_fraction += film.pixels[i].plant;
    }
  }
  rendering.plant_fraction /= static_cast<double>(width) * height;
  return rendering;
}

}  // namespace sapwood
