#include "engine/render/shading.h"

#include <cmath>

#include "engine/core/random.h"
#include "engine/organs/noise.h"

namespace sapwood {
namespace {

constexpr int kBounces = 2;
constexpr int kPathsPerAmbient = 4;
// Light that passes through a leaf is yellower and a little brighter than what it reflects.
constexpr Vec3 kLeafTransmission = {1.7F, 1.5F, 0.6F};
// Distant ground fades into the horizon over this many times the camera's height above it.
constexpr float kHazeHeights = 160;

// A point of a surface, with normals turned towards the ray that met it.
struct Spot {
  Vec3 position;
  Vec3 face_normal = UnitZ();
  Vec3 normal = UnitZ();
  Vec3 bumped_normal = UnitZ();
  Vec3 color;
  Vec3 through;  // What passes through, as a factor on `color`.
  float roughness = 1;
  float distance = 0;
  float bulge = 0;
  // Of soil only: as in GroundPoint.
  float sun = 0;
  float sky = 1;
  Vec3 relief;
  bool plant = false;
  bool soil = false;
};

Vec3 Bilinear(const Image& image, Vec2 uv) {
  const float x = Clamp(uv.x * image.width - 0.5F, 0, image.width - 1);
  const float y = (uv.y - floorf(uv.y)) * image.height - 0.5F + image.height;
  const int i = static_cast<int>(x);
  const int j = static_cast<int>(y);
  const auto row = [&](int at) {
    at %= image.height;
    return Lerp(Image::Color(image.at(i, at)),
                Image::Color(image.at(std::min(i + 1, image.width - 1), at)), x - i);
  };
  return Lerp(row(j), row(j + 1), y - j);
}

// `seen` is for rays from the camera, which alone need fine texture.
Spot SurfaceSpot(const LitScene& scene, const Ray& ray, const Touch& touch, bool seen) {
  const Hit hit = scene.tracer.Describe(touch, seen);
  const Material& material = scene.model.materials[hit.label.material];
  const Textures& textures = material.textures;
  Spot spot{.face_normal = hit.face_normal,
            .normal = hit.normal,
            .bumped_normal = hit.normal,
            .color = SrgbToLinear(seen ? Bilinear(textures.color, hit.uv)
                                       : textures.color.Nearest(hit.uv)),
            .roughness = material.roughness,
            .plant = hit.label.plant_id > 0};
  if (seen && !textures.normal.empty()) {
    const Vec3 bump = Bilinear(textures.normal, hit.uv) * 2 - Vec3{1, 1, 1};
    spot.bumped_normal =
        Normalized(hit.tangent * bump.x + hit.bitangent * bump.y + hit.normal * bump.z);
  }
  const bool weathered = seen && spot.plant && scene.weathering.amount > 0;
  if (weathered) spot.color = scene.weathering.Apply(hit, spot.color);
  spot.through = (material.underside ? kLeafTransmission : Vec3{1, 1, 1}) * material.translucency;
  // No surface returns more light than it gets.
  const Vec3 total = spot.color + spot.color * spot.through;
  spot.color = spot.color / Max(Max(total.x, Max(total.y, total.z)), 1);
  if (Dot(hit.face_normal, ray.direction) <= 0) {
    if (material.translucency == 0) spot.bulge = hit.bulge;
    return spot;
  }
  spot.face_normal = -spot.face_normal;
  spot.normal = -spot.normal;
  spot.bumped_normal = -spot.bumped_normal;
  if (material.underside) {
    spot.color = Lerp(spot.color, SrgbToLinear(*material.underside), 0.6F);
    spot.through = spot.through * 0.75F;
    spot.roughness = Max(spot.roughness, 0.7F);
  }
  return spot;
}

void MoveTo(const LitScene& scene, const Ray& ray, float distance, Spot& spot) {
  spot.distance = distance;
  spot.position = ray.origin + ray.direction * distance;
  if (spot.soil)
    spot.position =
        Vec3{spot.position.x, spot.position.y, scene.GroundAt(spot.position)} + spot.relief;
}

// What a ray met at a finite distance: a triangle, or else the ground.
Spot SpotAt(const LitScene& scene, const Ray& ray, const Touch& touch, bool seen) {
  Spot spot = touch.found()
                  ? SurfaceSpot(scene, ray, touch, seen)
                  : Spot{.color = scene.soil->mean_color(), .sun = scene.sky.sun().z, .soil = true};
  if (spot.soil && seen) {
    const Vec3 at = ray.origin + ray.direction * touch.distance;
    const Vec3 view = scene.Levelled(ray.direction);
    const float blur = 0.8F * touch.distance / scene.camera.focal_pixels / sqrtf(-view.z);
    const auto [texel, offset] = scene.soil->Seen({at.x, at.y}, view, blur);
    spot.color = texel.color;
    spot.sun = texel.sun;
    spot.sky = texel.sky;
    // Clods bend the edges of shadows. Rays must still leave from below the lowest leaves.
    spot.relief = {offset.x, offset.y, Min(offset.z, 0.002F)};
  }
  if (spot.soil && scene.slope != Vec3{}) {
    spot.face_normal = spot.normal = spot.bumped_normal = scene.GroundNormal();
    spot.sun *= Max(Dot(spot.normal, scene.sky.sun()), 0) / Max(scene.sky.sun().z, 0.05F);
    spot.relief.z += Dot(scene.slope, spot.relief);
  }
  MoveTo(scene, ray, touch.distance, spot);
  return spot;
}

// Starts just off the surface, on the side that `direction` leaves by.
Ray Leaving(const Spot& spot, Vec3 direction) {
  const Vec3 at = spot.position;
  const float error = 2e-5F + 3e-6F * (fabsf(at.x) + fabsf(at.y) + fabsf(at.z) + spot.distance);
  return {
      at + spot.face_normal * (Dot(spot.face_normal, direction) > 0 ? error + spot.bulge : -error),
      direction};
}

float Fresnel(float cosine) {
  const float grazing = 1 - Clamp(cosine, 0, 1);
  return 0.04F + 0.96F * grazing * grazing * grazing * grazing * grazing;
}

// The GGX microfacet lobe with Kelemen's visibility, times pi.
float Highlight(const Spot& spot, Vec3 to_eye, Vec3 to_sun) {
  const Vec3 half = Normalized(to_eye + to_sun);
  const float alpha = spot.roughness * spot.roughness;
  const float facing = Max(Dot(spot.bumped_normal, half), 0);
  const float spread = alpha / (facing * facing * (alpha * alpha - 1) + 1);
  const float cosine = Max(Dot(half, to_sun), 0.2F);
  return Min(spread * spread * Fresnel(cosine) / (4 * cosine * cosine), 4);
}

// The sunlight that `spot` returns along the ray that met it, if nothing shades it.
Vec3 Sunlit(const LitScene& scene, const Spot& spot, const Ray& ray, bool seen) {
  if (spot.soil) return spot.color * scene.sky.sunlight() * spot.sun;
  const Vec3 to_sun = scene.sky.sun();
  const float cosine = Dot(spot.bumped_normal, to_sun);
  if (Dot(spot.face_normal, to_sun) <= 0) {
    return spot.color * spot.through * scene.sky.sunlight() * Max(-cosine, 0);
  }
  const float shine = seen ? Highlight(spot, -ray.direction, to_sun) : 0;
  return (spot.color + Vec3{shine, shine, shine}) * scene.sky.sunlight() * Max(cosine, 0);
}

// One estimate of the light, other than the sun's, that `spot` has to return. `side` from 0 to 1
// picks between its front and, if light passes through, its back.
Vec3 Ambient(const LitScene& scene, Spot spot, Vec2 sample, float side, Random random) {
  Vec3 light;
  Vec3 carried = {1, 1, 1};
  for (int bounce = 0; bounce < kBounces; ++bounce) {
    const float back_chance = spot.through.y / (1 + spot.through.y);
    const bool back = side < back_chance;
    carried = carried * (back ? spot.through / back_chance : Vec3{1, 1, 1} / (1 - back_chance));
    const Ray ray =
        Leaving(spot, CosineDirection(back ? -spot.face_normal : spot.face_normal, sample));
    const Touch touch = scene.tracer.Trace(ray, scene.DistanceToGround(ray));
    if (touch.distance == INFINITY) return light + carried * scene.sky.Light(ray.direction);
    spot = SpotAt(scene, ray, touch, false);
    const Vec3 sunlit = Sunlit(scene, spot, ray, false);
    if (sunlit != Vec3{} && !scene.tracer.Blocked(Leaving(spot, scene.sky.sun())))
      light += carried * sunlit;
    carried = carried * spot.color;
    random = random.For(bounce);
    sample = {random.For(0).Uniform(), random.For(1).Uniform()};
    side = random.For(2).Uniform();
    // Russian roulette: little light is left by now, so half the paths do the work of all.
    if (bounce == 0 && random.For(3).Chance(0.5F)) return light;
    if (bounce == 0) carried = carried * 2;
  }
  // What further bounces would bring, roughly.
  return light + carried * scene.sky.Light(UnitZ()) * 0.5F;
}

// Of a number that is not negative.
float Fraction(float value) { return value - static_cast<float>(static_cast<int>(value)); }

// Point `index` of `count` spread evenly over the unit square, shifted by `random`.
class Lattice {
 public:
  Lattice(int count, float step, Random random)
      : count_(count), step_(step), shift_{random.For(0).Uniform(), random.For(1).Uniform()} {}
  Vec2 At(int index) const {
    if (index >= count_) index %= count_;
    return {(index + shift_.x) / count_, Fraction(index * step_ + shift_.y)};
  }

 private:
  int count_;
  float step_;
  Vec2 shift_;
};

// Sums the paths of one pixel.
class PixelShader {
 public:
  PixelShader(const LitScene& scene, int x, int y, int samples)
      : scene_(scene),
        x_(x),
        y_(y),
        samples_(samples),
        random_(Random(y).For(x)),
        on_sun_(samples, 0.381966F, random_.For(0)),
        on_sky_((samples + kPathsPerAmbient - 1) / kPathsPerAmbient, 0.618034F, random_.For(1)) {}

  // Follows the pixel's path `path` to where it landed. Returns the sunlight that it brings, if
  // nothing blocks `shadow`.
  Vec3 Land(int path, const Ray& ray, const Touch& touch, Ray& shadow) {
    if (touch.distance == INFINITY) {
      if (!backdrop_) backdrop_ = scene_.sky.Backdrop(ray.direction);
      sum_.direct += *backdrop_;
      return {};
    }
    // Edges and shadows need every path; textures need only a few.
    const Item item = touch.found() ? scene_.tracer.ItemOf(touch) : Touch::kNone;
    const float pixel = touch.distance / scene_.camera.focal_pixels;
    if (met_ % (spot_.soil ? 8 : 4) != 0 && item == item_ &&
        (spot_.soil || fabsf(touch.distance - spot_.distance) < 2 * pixel)) {
      MoveTo(scene_, ray, touch.distance, spot_);
    } else {
      item_ = item;
      spot_ = SpotAt(scene_, ray, touch, true);
      sunlight_ = Sunlit(scene_, spot_, ray, true);
      Reflect(ray);
    }
    Gather();
    if (sunlight_ != Vec3{}) shadow = Leaving(spot_, scene_.sky.TowardsSun(on_sun_.At(path)));
    return sunlight_ * clear_;
  }

  FilmPixel Mean() const {
    const float per_hit = 1 / Max(met_, 1);
    return {sum_.direct / samples_,
            sum_.reflectance / samples_,
            sum_.ambient / Max(sum_.ambient_paths, 1),
            sum_.ambient_paths,
            sum_.normal * per_hit,
            sum_.depth * per_hit,
            sum_.plant / samples_};
  }

 private:
  // An endless crop fades as the ground under it does.
  float CropHaze() const {
    if (!scene_.model.plot) return 0;
    const float height = scene_.camera.position.z - scene_.model.plot->center.z;
    return spot_.distance / (kHazeHeights * Max(height, 1));
  }

  void Reflect(const Ray& ray) {
    const float haze =
        spot_.soil ? 1 / (kHazeHeights * -scene_.Levelled(ray.direction).z) : CropHaze();
    const float sheen = spot_.soil ? 0
                                   : Fresnel(-Dot(spot_.bumped_normal, ray.direction)) *
                                         (1 - spot_.roughness) * 0.4F;
    clear_ = 1 / (1 + haze * haze);
    reflectance_ = (spot_.color + Vec3{sheen, sheen, sheen}) * (clear_ * spot_.sky);
  }

  // Adds all but the sunlight of the spot.
  void Gather() {
    sum_.direct += scene_.sky.haze() * (1 - clear_);
    sum_.reflectance += reflectance_;
    sum_.normal += spot_.normal;
    sum_.depth += spot_.distance;
    sum_.plant += spot_.plant ? 1 : 0;
    // Ambient light is filtered afterwards, so some of the paths are enough: fewer still on the
    // ground, where the filter finds many like neighbours and pixels can take turns.
    const int turn = samples_ >= kPathsPerAmbient ? (x_ + y_) % 2 * kPathsPerAmbient : 0;
    if (spot_.soil ? (met_ + turn) % (2 * kPathsPerAmbient) == 0 : met_ % kPathsPerAmbient == 0) {
      const int index = met_ / kPathsPerAmbient;
      const Vec2 sample = on_sky_.At(index + random_.key() % 4096);
      const float side = Fraction(random_.For(2).Uniform() + 0.7549F * index);
      sum_.ambient += Ambient(scene_, spot_, sample, side, random_.For(3 + index));
      ++sum_.ambient_paths;
    }
    ++met_;
  }

  const LitScene& scene_;
  int x_, y_, samples_;
  Random random_;
  Lattice on_sun_, on_sky_;
  FilmPixel sum_;
  int met_ = 0;
  std::optional<Vec3> backdrop_;
  // Of the last path that met a surface.
  Item item_ = Touch::kNone;
  Spot spot_;
  Vec3 sunlight_, reflectance_;
  float clear_ = 1;  // The share of its light that haze lets through.
};

Ray CameraRay(const LitScene& scene, int x, int y, int path, int samples) {
  const Pinhole& camera = scene.camera;
  const Ray ray =
      camera.Through(x + (path + 0.5F) / samples, y + Fraction(0.5F + 0.618034F * path));
  if (scene.lens_radius == 0) return ray;
  // From another point of the lens, to meet that ray where the camera is focused.
  const Vec2 at =
      OnDisc({Fraction(0.3F + 0.7549F * path), Fraction(0.381966F * path + LatticeValue(x, y, 0))});
  const Vec3 shift = (camera.right * at.x + camera.up * at.y) * scene.lens_radius;
  const Vec3 focus = ray.direction * (camera.focus_depth / Dot(ray.direction, camera.forward));
  return {ray.origin + shift, Normalized(focus - shift)};
}

}  // namespace

// A packet takes the next paths, whichever pixels they belong to, so that it is always full.
void ShadePixels(const LitScene& scene, int x, int y, int samples, std::span<FilmPixel> pixels) {
  std::optional<PixelShader> shader;
  const int paths = static_cast<int>(pixels.size()) * samples;
  for (int first = 0; first < paths; first += Packet::kSize) {
    const int count = std::min(Packet::kSize, paths - first);
    std::array<std::pair<int, int>, Packet::kSize> places;  // The pixel and its path.
    Packet view;
    for (int i = 0; i < count; ++i) {
      places[i] = {(first + i) / samples, (first + i) % samples};
      view.rays[i] = CameraRay(scene, x + places[i].first, y, places[i].second, samples);
      view.max_distances[i] = scene.DistanceToGround(view.rays[i]);
    }
    const auto touches = scene.tracer.Trace(view);

    Packet shadow;
    std::array<Vec3, Packet::kSize> sunlit;
    for (int i = 0; i < count; ++i) {
      const auto [column, path] = places[i];
      if (path == 0) shader.emplace(scene, x + column, y, samples);
      sunlit[i] = shader->Land(path, view.rays[i], touches[i], shadow.rays[i]);
      shadow.max_distances[i] = sunlit[i] == Vec3{} ? 0 : INFINITY;
      if (path < samples - 1) continue;
      const Vec3 sun = pixels[column].direct;
      pixels[column] = shader->Mean();
      pixels[column].direct += sun;
    }
    const auto blocked = scene.tracer.Blocked(shadow);
    for (int i = 0; i < count; ++i) {
      if (!blocked[i]) pixels[places[i].first].direct += sunlit[i] / samples;
    }
  }
}

}  // namespace sapwood
