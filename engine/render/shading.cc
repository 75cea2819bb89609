#include "engine/render/shading.h"

#include <cmath>

#include "engine/core/random.h"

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
  const Hit hit = scene.tracer.Describe(touch);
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

// Infinite if the ray never comes down on the ground.
float DistanceToGround(const LitScene& scene, const Ray& ray) {
  const bool falls = scene.ground && ray.direction.z < -1e-6F && ray.origin.z > *scene.ground;
  return falls ? (*scene.ground - ray.origin.z) / ray.direction.z : INFINITY;
}

void MoveTo(const LitScene& scene, const Ray& ray, float distance, Spot& spot) {
  spot.distance = distance;
  spot.position = ray.origin + ray.direction * distance;
  if (spot.soil) spot.position.z = *scene.ground;
}

// What a ray met at a finite distance: a triangle, or else the ground.
Spot SpotAt(const LitScene& scene, const Ray& ray, const Touch& touch, bool seen) {
  Spot spot = touch.found() ? SurfaceSpot(scene, ray, touch, seen)
                            : Spot{.color = kMeanSoilColor, .soil = true};
  MoveTo(scene, ray, touch.distance, spot);
  if (spot.soil && seen) {
    const float blur = spot.distance / scene.camera.focal_pixels / sqrtf(-ray.direction.z);
    const SoilPoint soil = TilledSoil({spot.position.x, spot.position.y}, blur);
    spot.color = soil.color;
    spot.bumped_normal = soil.normal;
  }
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
  const Vec3 to_sun = scene.sky.sun();
  const float cosine = Dot(spot.bumped_normal, to_sun);
  if (Dot(spot.face_normal, to_sun) <= 0) {
    return spot.color * spot.through * scene.sky.sunlight() * Max(-cosine, 0);
  }
  const float shine = seen && !spot.soil ? Highlight(spot, -ray.direction, to_sun) : 0;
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
    const Touch touch = scene.tracer.Trace(ray, DistanceToGround(scene, ray));
    if (touch.distance == INFINITY) return light + carried * scene.sky.Light(ray.direction);
    spot = SpotAt(scene, ray, touch, false);
    const Vec3 sunlit = Sunlit(scene, spot, ray, false);
    if (sunlit != Vec3{} && !scene.tracer.Blocked(Leaving(spot, scene.sky.sun())))
      light += carried * sunlit;
    carried = carried * spot.color;
    random = random.For(bounce);
    sample = {random.For(0).Uniform(), random.For(1).Uniform()};
    side = random.For(2).Uniform();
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
    return {(index % count_ + shift_.x) / count_, Fraction(index % count_ * step_ + shift_.y)};
  }

 private:
  int count_;
  float step_;
  Vec2 shift_;
};

// Sums the paths of one pixel, a packet at a time.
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

  FilmPixel Shade() {
    for (int first = 0; first < samples_; first += Packet::kSize) {
      ShadePacket(first, std::min(Packet::kSize, samples_ - first));
    }
    const float per_hit = 1 / Max(met_, 1);
    return {
        sum_.direct / samples_, sum_.reflectance / samples_, sum_.ambient / Max(ambient_paths_, 1),
        sum_.normal * per_hit,  sum_.depth * per_hit,        sum_.plant / samples_};
  }

 private:
  void ShadePacket(int first, int count) {
    Packet view;
    for (int i = 0; i < count; ++i) {
      const Vec2 at = {(first + i + 0.5F) / samples_, Fraction(0.5F + 0.618034F * (first + i))};
      view.rays[i] = scene_.camera.Through(x_ + at.x, y_ + at.y);
      view.max_distances[i] = DistanceToGround(scene_, view.rays[i]);
    }
    const auto touches = scene_.tracer.Trace(view);

    Packet shadow;
    std::array<Vec3, Packet::kSize> sunlit;
    Spot spot;
    Vec3 sunlight;
    std::optional<Vec3> backdrop;
    for (int i = 0; i < count; ++i) {
      const Ray& ray = view.rays[i];
      if (touches[i].distance == INFINITY) {
        if (!backdrop) backdrop = scene_.sky.Backdrop(ray.direction);
        sum_.direct += *backdrop;
        continue;
      }
      // Edges and shadows need every path; textures need only a few.
      if (i % (spot.soil ? 8 : 4) != 0 && touches[i].SameTriangle(touches[i - 1]) &&
          touches[i - 1].distance != INFINITY) {
        MoveTo(scene_, ray, touches[i].distance, spot);
      } else {
        spot = SpotAt(scene_, ray, touches[i], true);
        sunlight = Sunlit(scene_, spot, ray, true);
      }
      sunlit[i] = sunlight * Gather(spot, ray);
      shadow.rays[i] = Leaving(spot, scene_.sky.TowardsSun(on_sun_.At(first + i)));
      shadow.max_distances[i] = sunlight == Vec3{} ? 0 : INFINITY;
    }
    const auto blocked = scene_.tracer.Blocked(shadow);
    for (int i = 0; i < count; ++i) sum_.direct += blocked[i] ? Vec3{} : sunlit[i];
  }

  // Adds all but the sunlight of a spot, and returns the share of it that haze lets through.
  float Gather(const Spot& spot, const Ray& ray) {
    const float haze = spot.soil ? 1 / (kHazeHeights * -ray.direction.z) : 0;
    const float clear = 1 / (1 + haze * haze);
    const float sheen =
        spot.soil ? 0
                  : Fresnel(-Dot(spot.bumped_normal, ray.direction)) * (1 - spot.roughness) * 0.4F;
    sum_.direct += Sky::kHorizon * (1 - clear);
    sum_.reflectance += (spot.color + Vec3{sheen, sheen, sheen}) * clear;
    sum_.normal += spot.normal;
    sum_.depth += spot.distance;
    sum_.plant += spot.plant ? 1 : 0;
    // Ambient light is filtered afterwards, so some of the paths are enough: fewer still on the
    // ground, where the filter finds many like neighbours.
    const int every = spot.soil ? 2 * kPathsPerAmbient : kPathsPerAmbient;
    if (met_ % every == 0) {
      const int index = met_ / kPathsPerAmbient;
      const Vec2 sample = on_sky_.At(index + random_.key() % 4096);
      const float side = Fraction(random_.For(2).Uniform() + 0.7549F * index);
      sum_.ambient += Ambient(scene_, spot, sample, side, random_.For(3 + index));
      ++ambient_paths_;
    }
    ++met_;
    return clear;
  }

  const LitScene& scene_;
  int x_, y_, samples_;
  Random random_;
  Lattice on_sun_, on_sky_;
  FilmPixel sum_;
  int met_ = 0;
  int ambient_paths_ = 0;
};

}  // namespace

FilmPixel ShadePixel(const LitScene& scene, int x, int y, int samples) {
  return PixelShader(scene, x, y, samples).Shade();
}

}  // namespace sapwood
