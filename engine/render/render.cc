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

// Of the plants' bases, or with `under_roots`, a little below all that they have.
float GroundLevel(const Model& model, bool under_roots) {
  float lowest = INFINITY;
  for (const Group& group : model.groups) {
    if (group.graph == nullptr) continue;
    const float base = group.graph->origin.z;
    lowest = Min(lowest, base);
    for (size_t row = 0; under_roots && row < group.graph->nodes.size(); ++row)
      lowest = Min(lowest, Lerp(base, group.graph->nodes.tip(row).z, 1.2F));
  }
  return lowest == INFINITY ? 0 : lowest;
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
      for (int x = left; x < std::min(left + kBlock, width); ++x) {
        film.pixels[(y - begin) * width + x] = ShadePixel(scene, x, y, samples);
      }
    }
  });
  return film;
}

}  // namespace

absl::StatusOr<Rendering> RenderModel(const Model& model, const v1::RenderOptions& options,
                                      int64_t max_triangles, const IsCancelled& is_cancelled) {
  const int width = options.width();
  const int height = options.height();
  const std::optional<float> ground =
      options.ground() ? std::optional(GroundLevel(model, options.show_roots())) : std::nullopt;
  ASSIGN_OR_RETURN(const Pinhole camera, AimCamera(options.camera(), model, ground, width, height));
  ASSIGN_OR_RETURN(const auto tracer, Tracer::Create(model, max_triangles, is_cancelled));
  const v1::Sun& sun = options.sun();
  const LitScene scene{model, *tracer, camera,
                       Sky(sun.azimuth_deg(), sun.elevation_deg(), sun.cloud()), ground};

  Rendering rendering{Image(width, height)};
  const int band = kBandPixels / width;
  for (int begin = 0; begin < height; begin += band) {
    const int end = std::min(begin + band, height);
    Film film = Expose(scene, std::max(begin - Film::kReach, 0),
                       std::min(end + Film::kReach, height), options.samples(), is_cancelled);
    RETURN_IF_ERROR(CheckCancelled(is_cancelled));
    film.FilterAmbient(1 / camera.focal_pixels);
    film.Develop(begin, end, rendering.image);
    for (int i = (begin - film.first_row) * width; i < (end - film.first_row) * width; ++i) {
      rendering.plant_fraction += film.pixels[i].plant;
    }
  }
  rendering.plant_fraction /= static_cast<double>(width) * height;
  return rendering;
}

}  // namespace sapwood
