#include "engine/render/shading.h"

#include <cmath>

#include "engine/core/random.h"

namespace sapwood {
namespace {

constexpr int kBounces = 2;
// Light that passes through a leaf is yellower and a little brighter than what it reflects.
constexpr Vec3 kLeafTransmission = {1.7F, 1.5F, 0.6F};
// Distant ground fades into the horizon over this many times the camera's height above it.
constexpr float kHazeHeights = 160;

// A point of a surface, with normals turned towards the ray that met it.
struct Spot {
  Vec3 position;
  Vec3 face_normal = UnitZ();
  Vec3 normal = UnitZ();
  Vec3 color;
  Vec3 through;  // What passes through, as a factor on `color`.
  float roughness = 1;
  float distance = 0;
  bool plant = false;
  bool soil = false;
};

Vec3 Linear(const uint8_t* pixel) {
  return {SrgbToLinear(pixel[0]), SrgbToLinear(pixel[1]), SrgbToLinear(pixel[2])};
}

template <typename Decode>
Vec3 Bilinear(const Image& image, Vec2 uv, const Decode& decode) {
  const float x = Clamp(uv.x * image.width - 0.5F, 0, image.width - 1);
  const float y = (uv.y - floorf(uv.y)) * image.height - 0.5F + image.height;
  const int i = static_cast<int>(x);
  const int j = static_cast<int>(y);
  const auto row = [&](int at) {
    at %= image.height;
    return Lerp(decode(image.at(i, at)), decode(image.at(std::min(i + 1, image.width - 1), at)),
                x - i);
  };
  return Lerp(row(j), row(j + 1), y - j);
}

Spot SpotOf(const Material& material, const Ray& ray, const Hit& hit, bool seen) {
  const Textures& textures = material.textures;
  Spot spot{.position = ray.origin + ray.direction * hit.distance,
            .face_normal = hit.face_normal,
            .normal = hit.normal,
            .color = seen ? Bilinear(textures.color, hit.uv, Linear)
                          : Linear(textures.color.NearestPixel(hit.uv)),
            .roughness = material.roughness,
            .distance = hit.distance,
            .plant = hit.label.plant_id > 0};
  if (seen && !textures.normal.empty()) {
    const Vec3 bump = Bilinear(textures.normal, hit.uv, Image::Color) * 2 - Vec3{1, 1, 1};
    spot.normal = Normalized(hit.tangent * bump.x + hit.bitangent * bump.y + hit.normal * bump.z);
  }
  spot.through = (material.underside ? kLeafTransmission : Vec3{1, 1, 1}) * material.translucency;
  // No surface returns more light than it gets.
  const Vec3 total = spot.color + spot.color * spot.through;
  spot.color = spot.color / Max(Max(total.x, Max(total.y, total.z)), 1);
  if (Dot(hit.face_normal, ray.direction) <= 0) return spot;
  spot.face_normal = -spot.face_normal;
  spot.normal = -spot.normal;
  if (material.underside) {
    const Vec3 pale = *material.underside;
    spot.color = Lerp(spot.color, pale * pale * Lerp(pale, {1, 1, 1}, 0.7F), 0.6F);
    spot.through = spot.through * 0.75F;
    spot.roughness = Max(spot.roughness, 0.7F);
  }
  return spot;
}

// `seen` is for rays from the camera, which alone need fine texture.
std::optional<Spot> Meet(const LitScene& scene, const Ray& ray, bool seen) {
  const bool falls = scene.ground && ray.direction.z < -1e-6F && ray.origin.z > *scene.ground;
  const float to_ground = falls ? (*scene.ground - ray.origin.z) / ray.direction.z : INFINITY;
  if (const std::optional<Hit> hit = scene.tracer.Trace(ray, to_ground)) {
    return SpotOf(scene.model.materials[hit->label.material], ray, *hit, seen);
  }
  if (!falls) return std::nullopt;
  Spot spot{.position = ray.origin + ray.direction * to_ground,
            .color = kMeanSoilColor,
            .distance = to_ground,
            .soil = true};
  spot.position.z = *scene.ground;
  if (seen) {
    const float blur = to_ground / scene.camera.focal_pixels / sqrtf(-ray.direction.z);
    const SoilPoint soil = Soil({spot.position.x, spot.position.y}, blur);
    spot.color = soil.color;
    spot.normal = soil.normal;
  }
  return spot;
}

// Starts just off the surface, on the side that `direction` leaves by.
Ray Leaving(const Spot& spot, Vec3 direction) {
  const Vec3 at = spot.position;
  const float error = 2e-5F + 3e-6F * (fabsf(at.x) + fabsf(at.y) + fabsf(at.z) + spot.distance);
  return {at + spot.face_normal * (Dot(spot.face_normal, direction) > 0 ? error : -error),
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
  const float facing = Max(Dot(spot.normal, half), 0);
  const float spread = alpha / (facing * facing * (alpha * alpha - 1) + 1);
  const float cosine = Max(Dot(half, to_sun), 0.2F);
  return Min(spread * spread * Fresnel(cosine) / (4 * cosine * cosine), 4);
}

// The sunlight that `spot` returns along the ray that met it.
Vec3 Sunlit(const LitScene& scene, const Spot& spot, const Ray& ray, Vec2 sample, bool seen) {
  const Vec3 to_sun = scene.sky.TowardsSun(sample);
  const float cosine = Dot(spot.normal, to_sun);
  Vec3 returned = spot.color * spot.through * Max(-cosine, 0);
  if (Dot(spot.face_normal, to_sun) > 0) {
    const float shine = seen && !spot.soil ? Highlight(spot, -ray.direction, to_sun) : 0;
    returned = (spot.color + Vec3{shine, shine, shine}) * Max(cosine, 0);
  }
  returned = returned * scene.sky.sunlight();
  return returned == Vec3{} || scene.tracer.Blocked(Leaving(spot, to_sun)) ? Vec3{} : returned;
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
    const std::optional<Spot> next = Meet(scene, ray, false);
    if (!next) return light + carried * scene.sky.Light(ray.direction);
    spot = *next;
    random = random.For(bounce);
    sample = {random.For(0).Uniform(), random.For(1).Uniform()};
    side = random.For(2).Uniform();
    light += carried * Sunlit(scene, spot, ray, sample, false);
    carried = carried * spot.color;
  }
  // What further bounces would bring, roughly.
  return light + carried * scene.sky.Light(UnitZ()) * 0.5F;
}

float Fraction(float value) { return value - floorf(value); }

// Point `index` of `count` spread evenly over the unit square, shifted by `random`.
class Lattice {
 public:
  Lattice(int count, float step, Random random)
      : count_(count), step_(step), shift_{random.For(0).Uniform(), random.For(1).Uniform()} {}
  Vec2 At(int index) const {
    return {(index + shift_.x) / count_, Fraction(index * step_ + shift_.y)};
  }

 private:
  int count_;
  float step_;
  Vec2 shift_;
};

}  // namespace

FilmPixel ShadePixel(const LitScene& scene, int x, int y, int samples) {
  const Random random = Random(y).For(x);
  const Lattice in_pixel(samples, 0.618034F, Random());
  const Lattice on_sun(samples, 0.381966F, random.For(0));
  // The ambient light is filtered afterwards, so every other path is enough for it.
  const int ambient_samples = (samples + 1) / 2;
  const Lattice on_sky(ambient_samples, 0.618034F, random.For(1));
  const float first_side = random.For(2).Uniform();

  FilmPixel pixel;
  int met = 0;
  int lit = 0;
  for (int i = 0; i < samples; ++i) {
    const Vec2 offset = samples > 1 ? in_pixel.At(i) : Vec2{0.5F, 0.5F};
    const Ray ray = scene.camera.Through(x + offset.x, y + offset.y);
    const std::optional<Spot> spot = Meet(scene, ray, true);
    if (!spot) {
      pixel.direct += scene.sky.Backdrop(ray.direction);
      continue;
    }
    float clear = 1;
    if (spot->soil) {
      const float haze = 1 / (kHazeHeights * -ray.direction.z);
      clear = 1 / (1 + haze * haze);
      pixel.direct += scene.sky.Backdrop(UnitX()) * (1 - clear);
    }
    const float sheen = Fresnel(-Dot(spot->normal, ray.direction)) * (1 - spot->roughness) * 0.5F;
    pixel.direct += Sunlit(scene, *spot, ray, on_sun.At(i), true) * clear;
    pixel.reflectance += (spot->color + Vec3{sheen, sheen, sheen}) * clear;
    pixel.normal += spot->soil ? spot->face_normal : spot->normal;
    pixel.depth += spot->distance;
    pixel.plant += spot->plant ? 1 : 0;
    if (met++ % 2 == 0) {
      const Vec2 sample = on_sky.At((lit + x + y) % ambient_samples);
      pixel.ambient +=
          Ambient(scene, *spot, sample, Fraction(first_side + 0.7549F * lit), random.For(3 + i));
      ++lit;
    }
  }
  const float per_hit = 1 / Max(met, 1);
  return {pixel.direct / samples, pixel.reflectance / samples, pixel.ambient / Max(lit, 1),
          pixel.normal * per_hit, pixel.depth * per_hit,       pixel.plant / samples};
}

}  // namespace sapwood
