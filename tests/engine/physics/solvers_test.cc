// The water and rod solvers against closed forms.
#include <gtest/gtest.h>

#include <numeric>

#include "absl/strings/str_cat.h"
#include "engine/core/random.h"
#include "engine/physics/rods.h"
#include "engine/physics/water_network.h"

namespace sapwood::testing {
namespace {

// Time constants from milliseconds to days.
WaterNetwork RandomNetwork(uint64_t seed, int size) {
  WaterNetwork network;
  for (int i = 0; i < size; ++i) {
    const Random random = Random(seed).For(i);
    network.parent.push_back(i == 0 ? -1 : static_cast<int>(i * sqrtf(random.Uniform())));
    network.capacity.push_back(std::pow(10, random.For(1).Uniform(-9, -6)));
    network.conductance.push_back(std::pow(10, random.For(2).Uniform(-11, -6)));
    network.loss.push_back(std::pow(10, random.For(3).Uniform(-13, -11)));
  }
  return network;
}

TEST(WaterTest, OneCompartmentFollowsItsExponential) {
  const WaterNetwork network{{-1}, {2}, {3}, {1}, 0.8};
  for (const auto advance : {AdvanceSpectrally, AdvanceByBdf6}) {
    std::vector<double> water{0.1};
    advance(network, 0.7, water);
    EXPECT_NEAR(water[0], 0.6 - 0.5 * std::exp(-1.4), 1e-5);
  }
  EXPECT_NEAR(SteadyWater(network)[0], 0.6, 1e-12);
}

TEST(WaterTest, StepsMatchTheExactSolutionAndStayInBoundsThroughSuddenChanges) {
  double worst = 0;
  for (uint64_t seed = 0; seed < 5; ++seed) {
    WaterNetwork network = RandomNetwork(seed, 120);
    for (const double start : {0.0, 1.0}) {  // Sudden watering, and a sudden drought.
      network.supply = 1 - start;
      for (const double seconds : {1.0, 60.0, 3600.0, 43200.0, 3e6}) {
        std::vector<double> exact(network.size(), start);
        std::vector<double> stepped = exact;
        AdvanceSpectrally(network, seconds, exact);
        AdvanceWater(network, seconds, stepped);
        for (size_t i = 0; i < exact.size(); ++i) {
          worst = std::max(worst, fabs(stepped[i] - exact[i]));
          ASSERT_NEAR(stepped[i], 0.5, 0.5);
        }
      }
    }
  }
  EXPECT_LT(worst, 1e-4);
  RecordProperty("worst", absl::StrCat(worst));
}

TEST(WaterTest, WithoutLossItIsConservedAndEvensOut) {
  WaterNetwork network = RandomNetwork(7, 500);
  network.loss.assign(network.size(), 0);
  network.conductance[0] = 0;
  std::vector<double> water(network.size());
  std::fill_n(water.begin(), 100, 1);
  const auto total = [&] {
    return std::inner_product(water.begin(), water.end(), network.capacity.begin(), 0.0);
  };
  const double before = total();
  for (const double seconds : {1e3, 1e9}) {
    AdvanceWater(network, seconds, water);
    EXPECT_NEAR(total() / before, 1, 1e-9);
  }
  EXPECT_NEAR(water.front(), water.back(), 1e-6);
}

// A metre of round beam along +x, of 20 mm radius and the density of water.
constexpr double kArea = M_PI * 0.02 * 0.02;
constexpr double kSecondMoment = kArea * 0.02 * 0.02 / 4;

Rods Cantilever(int segments, double modulus, RodLoads loads = {}) {
  const double length = 1.0 / segments;
  std::vector<Rod> rods;
  rods.reserve(segments);
  for (int i = 0; i < segments; ++i) {
    rods.push_back(
        {.parent = i - 1,
         .along = length,
         .rotation = Rotation(Eigen::AngleAxisd(i == 0 ? M_PI / 2 : 0, Vector3::UnitY())),
         .length = length,
         .clearance = 0.02,
         .mass = 1000 * kArea * length,
         .center = {0, 0, length / 2},
         .stiffness = modulus * kSecondMoment / (i == 0 ? length / 2 : length)});
  }
  return {Vector3::Zero(), std::move(rods), std::move(loads)};
}

TEST(RodsTest, ACantileverSagsAsEulerAndBernoulliSay) {
  const double sag = 1000 * kArea * kGravity / (8e9 * kSecondMoment);
  for (const auto& [segments, tolerance] : {std::pair{10, 0.015}, {50, 0.002}}) {
    Rods beam = Cantilever(segments, 1e9);
    beam.Relax();
    EXPECT_NEAR(-beam.pose().back().tip.z() / sag, 1, tolerance);
    RecordProperty(absl::StrCat("sag_", segments), absl::StrCat(-beam.pose().back().tip.z() / sag));
  }
}

TEST(RodsTest, ItSwingsAtItsFirstNaturalFrequency) {
  Rods rest = Cantilever(50, 1e9);
  rest.Relax();
  Rods beam = Cantilever(50, 1e9);
  constexpr double kTick = 0.004;
  std::vector<double> crossings;
  for (int tick = 0; crossings.size() < 9; ++tick) {
    ASSERT_LT(tick, 500);
    const double before = beam.pose().back().tip.z() - rest.pose().back().tip.z();
    beam.Move(kTick);
    const double after = beam.pose().back().tip.z() - rest.pose().back().tip.z();
    if (before * after < 0) crossings.push_back(kTick * (tick + before / (before - after)));
  }
  const double ratio = 6 * M_PI / (crossings[8] - crossings[2]) /
                       (3.51602 * std::sqrt(1e9 * kSecondMoment / (1000 * kArea)));
  EXPECT_NEAR(ratio, 1, 0.02);
  RecordProperty("frequency", absl::StrCat(ratio));
}

TEST(RodsTest, APullBendsItAndAPinPropsItAsTheClosedFormsSay) {
  const double stiffness = 1e9 * kSecondMoment;
  Rods pulled = Cantilever(50, 1e9, {.pulls = {{49, {0, 3, 0}}}});
  pulled.Relax();
  EXPECT_NEAR(pulled.pose().back().tip.y() * stiffness, 1, 0.01);

  // A propped cantilever sags by q L^4 / 192 EI at its middle.
  Rods propped = Cantilever(50, 1e9, {.ties = {{49, {1, 0, 1}, 1}}});
  propped.Relax();
  const double sag = -propped.pose()[24].tip.z() + propped.pose()[49].tip.z() * 5 / 16;
  EXPECT_NEAR(sag * 192 * stiffness / (1000 * kArea * kGravity), 1, 0.05);
}

TEST(RodsTest, ALimpOneHangsStraightDownOrLiesOnTheGround) {
  Rods hanging = Cantilever(30, 1e3);
  hanging.Relax();
  EXPECT_LT(hanging.pose().back().tip.z(), -0.98);
  Rods lying = Cantilever(30, 1e3, {.ground_level = -0.3});
  lying.Relax();
  lying.KeepClear();
  for (const RodPose& rod : lying.pose()) EXPECT_GT(rod.tip.z(), -0.2801);
  EXPECT_LT(lying.pose().back().tip.z(), -0.26);
}

}  // namespace
}  // namespace sapwood::testing
