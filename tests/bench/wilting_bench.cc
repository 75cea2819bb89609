// The rod and water solvers on a binary tree of ten-segment branches, and whole wilted stills.
#include <cstdio>

#include "engine/physics/rods.h"
#include "engine/physics/water_network.h"
#include "engine/world/world.h"
#include "sapwood/v1/edit.pb.h"
#include "sapwood/v1/plant.pb.h"
#include "tests/bench/backend.h"
#include "tests/bench/stopwatch.h"

namespace sapwood {
namespace {

std::vector<Rod> TestTree(int segments) {
  std::vector<Rod> rods;
  for (int i = 0; i < segments; ++i) {
    const int branch = i / 10;
    const bool forks = i % 10 == 0 && branch > 0;
    const int depth = static_cast<int>(std::log2(branch + 1));
    const double length = 0.03 * std::pow(0.8, depth);
    const double radius = 0.02 * std::pow(0.7, depth);
    Rod rod{.parent = forks ? (branch - 1) / 2 * 10 + 9 : i - 1,
            .length = length,
            .clearance = radius,
            .mass = 1000 * M_PI * radius * radius * length,
            .center = {0, 0, length / 2},
            .stiffness = 1e9 * M_PI / 4 * std::pow(radius, 4) / length};
    if (i > 0) rod.along = rods[rod.parent].length;
    if (forks) {
      rod.rotation = Eigen::AngleAxisd(M_PI / 2, Vector3::UnitZ()) *
                     Eigen::AngleAxisd(branch % 2 == 0 ? M_PI / 6 : -M_PI / 6, Vector3::UnitX());
    }
    rods.push_back(rod);
  }
  return rods;
}

void Solvers(int segments) {
  const std::vector<Rod> tree = TestTree(segments);
  Rods rods(Vector3::Zero(), tree, {});
  const double iteration = BestMilliseconds(30, [&] { rods.Move(1e-3); });
  WaterNetwork network;
  for (const Rod& rod : tree) {
    network.parent.push_back(rod.parent);
    network.capacity.push_back(rod.mass / 1000);
    network.conductance.push_back(20 * M_PI * std::pow(rod.clearance, 4) / rod.length);
    network.loss.push_back(1.4e-8 * rod.length * rod.clearance);
  }
  std::vector<double> water(segments, 1);
  const double span = BestMilliseconds(10, [&] { AdvanceByBdf6(network, 3600, water); });
  std::printf("%d segments: a rod iteration in motion %.2f ms, a water step %.4f ms\n", segments,
              iteration, span / kBdfSteps);
}

void Still(const char* species, double days) {
  v1::Scene scene;
  scene.set_schedule(true);
  scene.add_plantings()->set_species(species);
  World grown = World::Create(scene).value();
  v1::Edit edit;
  edit.mutable_withhold();
  bool ok = grown.Step(days).ok();
  const double still = BestMilliseconds(3, [&] {
    World world = grown;
    ok &= world.Apply(edit).ok() && world.Step(1).ok();
  });
  std::printf("%s of %u segments and %u leaves, wilted for a day: %.3f s%s\n", species,
              grown.Measure().nodes(), grown.Measure().leaves(), still / 1000,
              ok ? "" : " (FAILED)");
}

}  // namespace
}  // namespace sapwood

int main() {
  sapwood::SetUpAsTheServerDoes();
  sapwood::Solvers(2000);
  sapwood::Solvers(20'000);
  sapwood::Still("almond", 930);
  sapwood::Still("oak", 9125);
}
