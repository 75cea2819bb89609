#include <gtest/gtest.h>

#include <Eigen/Geometry>
#include <filesystem>
#include <fstream>
#include <regex>
#include <set>
#include <sstream>

#include "engine/core/executor.h"
#include "engine/core/random.h"
#include "engine/core/spatial_hash.h"
#include "engine/core/vec.h"

namespace sapwood {
namespace {

Vec3 AnyVector(Random random) {
  return {random.For(0).Normal(), random.For(1).Normal(), random.For(2).Normal()};
}

TEST(RandomTest, MatchesThePublishedSplitMix64) {
  EXPECT_EQ(Random(0).key(), 0xE220A8397B1DCDAFULL);
  EXPECT_EQ(Random(1234567).key(), 6457827717110365317ULL);
}

TEST(RandomTest, NeighbouringStreamsAreEvenAndIndependent) {
  constexpr int kSide = 16;
  constexpr int kDraws = 100000;
  std::vector<int> counts(kSide * kSide);
  for (int i = 0; i < kDraws; ++i) {
    ++counts[static_cast<int>(Random(1).For(i).Uniform() * kSide) * kSide +
             static_cast<int>(Random(1).For(i + 1).Uniform() * kSide)];
  }
  const double expected = static_cast<double>(kDraws) / counts.size();
  double chi_squared = 0;
  for (const int count : counts) chi_squared += std::pow(count - expected, 2) / expected;
  EXPECT_NEAR(chi_squared, 255, 3.5 * std::sqrt(2 * 255));
  EXPECT_NE(Random(1).For(2).For(3).key(), Random(1).For(3).For(2).key());
}

TEST(RotationTest, AgreesWithEigen) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    const Vec3 a = Normalized(AnyVector(Random(seed).For(0)));
    const Vec3 b = Normalized(AnyVector(Random(seed).For(1)));
    const Vec3 v = AnyVector(Random(seed).For(2));
    const Eigen::Vector3f expected =
        Eigen::AngleAxisf(1, Eigen::Vector3f(a.x, a.y, a.z)) *
        (Eigen::AngleAxisf(2, Eigen::Vector3f(b.x, b.y, b.z)) * Eigen::Vector3f(v.x, v.y, v.z));
    EXPECT_LT(Length(AxisAngle(a, 1) * AxisAngle(b, 2) * v -
                     Vec3{expected.x(), expected.y(), expected.z()}),
              1e-5);
    EXPECT_LT(Length(RotationBetween(a, b) * a - b), 1e-5);
    EXPECT_LT(Length(RotationBetween(a, -a) * a + a), 1e-5);
    EXPECT_LT(Length(FrameAlong(a, b) * UnitY() - Normalized(Cross(a, b))), 1e-4);
  }
}

// Hanging shoots point within a hair of straight down.
TEST(RotationTest, StaysAccurateNearlyOpposite) {
  for (const float lean : {1e-2F, 1e-3F, 3e-4F, 1e-5F}) {
    const Vec3 down = Normalized(Vec3{lean, 0, -1});
    EXPECT_LT(Length(RotationBetween(UnitZ(), down) * UnitZ() - down), 1e-6) << lean;
  }
}

struct TwistKernel {
  const Vec3* in;
  Vec3* out;
  void operator()(size_t i) const { out[i] += Quat{0.5F, 0.1F, 0.7F, 0.5F} * in[i]; }
};

TEST(ExecutorTest, GivesTheBitsOfAPlainLoop) {
  std::vector<Vec3> in(100003);
  for (size_t i = 0; i < in.size(); ++i) in[i] = AnyVector(Random(i));
  std::vector<Vec3> launched(in.size());
  std::vector<Vec3> looped(in.size());
  Launch(in.size(), TwistKernel{in.data(), launched.data()}, 100);
  for (size_t i = 0; i < in.size(); ++i) TwistKernel{in.data(), looped.data()}(i);
  EXPECT_TRUE(launched == looped);
}

std::string Content(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

TEST(ExecutorTest, EveryKernelIsCompiledForTheDevice) {
  const std::string listed = Content("cuda/kernel_list.h");
  const std::regex kernel(R"(struct (\w+Kernel) \{)");
  int found = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator("engine")) {
    if (entry.path().extension() != ".h" && entry.path().extension() != ".cc") continue;
    const std::string text = Content(entry.path());
    if (text.find("Kernel {") == std::string::npos) continue;
    for (std::sregex_iterator match(text.begin(), text.end(), kernel), end; match != end;
         ++match, ++found) {
      EXPECT_NE(listed.find((*match)[1].str()), std::string::npos) << (*match)[1];
    }
  }
  EXPECT_GT(found, 0);
}

TEST(SpatialHashTest, FindsAllThatASearchOfEverythingFinds) {
  SpatialHash<int> hash(0.2F);
  for (int i = 0; i < 3000; ++i) hash.Add(AnyVector(Random(i)), i);
  for (const float radius : {0.1F, 0.45F, 30.0F}) {
    const Vec3 center{0.3F, -0.2F, 0};
    std::multiset<int> visited;
    hash.ForEachNear(center, radius, [&visited](int i) { visited.insert(i); });
    for (int i = 0; i < 3000; ++i) {
      if (Length(AnyVector(Random(i)) - center) > radius) continue;
      ASSERT_EQ(visited.count(i), 1);
    }
  }
}

}  // namespace
}  // namespace sapwood
