// Whole frames of a world of climbers: growth, wind, particles and collisions.
#include <cstdio>

#include "absl/strings/str_cat.h"
#include "engine/world/world.h"
#include "proto/schema/json.h"
#include "sapwood/v1/plant.pb.h"
#include "sapwood/v1/scene.pb.h"
#include "tests/bench/backend.h"
#include "tests/bench/stopwatch.h"

namespace sapwood {
namespace {

// Each frame is an hour of growth and one step of the particles.
double Frames(int plants, uint32_t particles, const char* wind) {
  v1::Scene scene;
  bool ok = ParseJson(absl::StrCat(R"({"physics": {"motion": true}, "wind": )", wind,
                                   R"(, "plantings": [{"species": "ivy", "grid": {"count": )",
                                   plants, "}}]}"),
                      scene)
                .ok();
  scene.set_schedule(true);
  World world = World::Create(scene).value();
  while (ok && world.Measure().nodes() < particles) ok = world.Step(3).ok();
  ok &= world.Move(720'000'000).ok();
  const uint32_t count = world.Measure().nodes();
  constexpr int kFrames = 24;
  const double frame =
      BestMilliseconds(3,
                       [&] {
                         for (int i = 0; i < kFrames; ++i)
                           ok &= world.Step(1.0 / 24).ok() && world.Move(24'000'000).ok();
                       }) /
      kFrames;
  std::printf("%u particles in %d plants: %.1f ms a step%s\n", count, plants, frame,
              ok ? "" : " (FAILED)");
  return frame / count;
}

}  // namespace
}  // namespace sapwood

int main() {
  sapwood::SetUpAsTheServerDoes();
  constexpr const char* kGusts = R"({"speed_m_per_s": 5})";
  const double small = sapwood::Frames(20, 25'000, kGusts);
  const double large = sapwood::Frames(200, 250'000, kGusts);
  std::printf("ten times the particles take %.1f times as long\n", 10 * large / small);
  std::printf("with 1000 air particles, ");
  sapwood::Frames(
      1, 5000,
      R"({"emitters": [{"position": [-2, -0.2, 1.8], "velocity": [6, 0.5, 0], "radius_m": 0.9}]})");
}
