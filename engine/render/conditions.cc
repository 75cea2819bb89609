#include "engine/render/conditions.h"

#include <cmath>
#include <iterator>

#include "absl/strings/str_format.h"
#include "engine/core/random.h"
#include "engine/render/outdoors.h"
#include "sapwood/v1/geometry.pb.h"

namespace sapwood {
namespace {

// Dry soils in sRGB, each near enough to the next that a blend is a soil too.
constexpr Vec3 kSoils[] = {{84, 75, 66},   {108, 92, 76},   {128, 104, 82}, {132, 104, 82},
                           {138, 117, 94}, {146, 130, 108}, {134, 122, 106}};

enum class Section { kSun = 1, kSoil, kSensor, kWeathering };

void DrawSun(Random random, v1::Sun& sun) {
  if (!sun.has_azimuth_deg()) sun.set_azimuth_deg(random.For(0).Uniform(-180, 180));
  if (!sun.has_elevation_deg()) sun.set_elevation_deg(random.For(1).Uniform(25, 72));
  if (sun.has_cloud()) return;
  const Random amount = random.For(3);
  sun.set_cloud(random.For(2).Chance(0.65F) ? amount.Uniform(0, 0.2F) : amount.Uniform(0.4F, 0.9F));
}

void DrawSoil(Random random, v1::SoilLook& soil) {
  const auto sometimes = [&](int name, float chance, float low, float high) {
    return random.For(name).Chance(chance) ? random.For(name).For(0).Uniform(low, high) : 0;
  };
  if (!soil.has_color()) {
    const float place = random.For(0).Uniform(0, std::size(kSoils) - 1.001F);
    const int first = static_cast<int>(place);
    const Vec3 color = Lerp(kSoils[first], kSoils[first + 1], place - first);
    soil.set_color(absl::StrFormat("#%02x%02x%02x", static_cast<int>(color.x),
                                   static_cast<int>(color.y), static_cast<int>(color.z)));
  }
  if (!soil.has_clods()) soil.set_clods(random.For(1).Uniform(0.15F, 1));
  if (!soil.has_crust()) soil.set_crust(sometimes(2, 0.35F, 0.3F, 0.8F));
  if (!soil.has_stones()) soil.set_stones(sometimes(3, 0.8F, 0.15F, 0.8F));
  if (!soil.has_straw()) soil.set_straw(sometimes(4, 0.85F, 0.15F, 0.8F));
  if (!soil.has_damp()) soil.set_damp(sometimes(5, 0.6F, 0.1F, 0.8F));
}

void DrawSensor(Random random, const v1::Sun& sun, v1::Sensor& sensor) {
  if (!sensor.has_exposure_ev()) {
    // As a camera would, it makes up for most of the difference from a sunny noon.
    const Sky sky(0, sun.elevation_deg(), sun.cloud());
    const float light =
        sky.sunlight().y * (0.3F + 0.6F * sky.sun().z) + sky.Light({0.6F, 0, 0.8F}).y;
    const float stops = 0.85F * log2f(2.1F / light) + random.For(0).Uniform(-0.15F, 0.3F);
    sensor.set_exposure_ev(std::isfinite(stops) ? Clamp(stops, -5, 5) : 0);
  }
  if (!sensor.has_contrast())
    sensor.set_contrast(random.For(1).Uniform(0.2F, 0.5F) + 0.3F * Clamp(sun.cloud(), 0, 1));
  if (!sensor.has_saturation()) sensor.set_saturation(random.For(2).Uniform(0.78F, 1));
  if (!sensor.has_warmth()) sensor.set_warmth(random.For(3).Uniform(-0.35F, 0.25F));
  if (!sensor.has_vignette()) sensor.set_vignette(random.For(4).Uniform(0.05F, 0.35F));
  if (!sensor.has_noise()) sensor.set_noise(random.For(5).Uniform(0.003F, 0.012F));
}

void DefaultAngles(v1::Camera& camera) {
  const bool top_down = camera.view() == v1::CAMERA_VIEW_TOP_DOWN;
  if (!top_down && camera.view() != v1::CAMERA_VIEW_ROW_SIDE) return;
  if (!camera.has_azimuth_deg()) camera.set_azimuth_deg(-90);
  if (!camera.has_elevation_deg()) camera.set_elevation_deg(top_down ? 90 : 15);
}

}  // namespace

void DrawConditions(v1::RenderOptions& options) {
  DefaultAngles(*options.mutable_camera());
  if (!options.has_seed()) return;
  const Random random(options.seed());
  DrawSun(random.For(Section::kSun), *options.mutable_sun());
  DrawSoil(random.For(Section::kSoil), *options.mutable_soil());
  DrawSensor(random.For(Section::kSensor), options.sun(), *options.mutable_sensor());
  if (!options.has_weathering())
    options.set_weathering(random.For(Section::kWeathering).Uniform(0.65F, 1));
}

}  // namespace sapwood
