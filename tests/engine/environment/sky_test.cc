#include "engine/environment/sky.h"

#include <gtest/gtest.h>

#include "absl/time/civil_time.h"
#include "engine/core/random.h"
#include "engine/environment/canopy.h"
#include "sapwood/v1/soil.pb.h"

namespace sapwood {
namespace {

Sky SkyAt(double latitude, absl::CivilDay date) {
  return {Calendar{date - absl::CivilDay(1970, 1, 1), latitude}, Weather({}, 0), 0};
}

// Examples 8 and 9 of FAO-56.
TEST(SkyTest, MatchesTheWorkedExamples) {
  const Sky sky = SkyAt(-20, absl::CivilDay(2015, 9, 3));
  EXPECT_NEAR(sky.above_air_mj_per_m2, 32.2, 0.4);
  EXPECT_NEAR(sky.day_length_h, 11.7, 0.1);
}

TEST(SkyTest, TheNoonSunLeansToTheEquatorAndThePolesHaveTheirNight) {
  EXPECT_NEAR(Degrees(asinf(SkyAt(52, absl::CivilDay(2020, 6, 21)).moments[2].sun.z)),
              90 - 52 + 23.44, 0.2);
  EXPECT_LT(SkyAt(52, absl::CivilDay(2020, 6, 21)).moments[2].sun.y, 0);
  EXPECT_GT(SkyAt(-40, absl::CivilDay(2020, 6, 21)).moments[2].sun.y, 0);
  EXPECT_GT(SkyAt(-40, absl::CivilDay(2020, 6, 21)).moments[0].sun.x, 0);
  EXPECT_EQ(SkyAt(80, absl::CivilDay(2020, 12, 21)).light(), 0);
  EXPECT_NEAR(SkyAt(-80, absl::CivilDay(2020, 12, 21)).day_length_h, 24, 0.01);
}

TEST(SkyTest, ItsMomentsHoldHalfTheRadiation) {
  for (int latitude = -60; latitude <= 60; latitude += 20) {
    const Sky sky = SkyAt(latitude, absl::CivilDay(2021, 4, 10));
    float sum = 0;
    for (const Sky::Moment& moment : sky.moments) sum += moment.direct + moment.diffuse;
    EXPECT_NEAR(sum, 9, 1e-4) << latitude;
  }
}

// Leaves of two sizes at random in a plot, facing up or every way.
std::vector<Patch> RandomCanopy(const Plot& plot, float index, bool level, uint64_t seed) {
  std::vector<Patch> patches;
  for (float area = 0; area < index * plot.area(); area += patches.back().flat) {
    const Random random = Random(seed).For(patches.size());
    const Vec3 any =
        Normalized(Vec3{random.For(3).Normal(), random.For(4).Normal(), random.For(5).Normal()});
    const bool large = patches.size() % 8 == 0;
    patches.push_back({.center = {plot.size_x * random.For(0).Uniform(),
                                  plot.size_y * random.For(1).Uniform(), random.For(2).Uniform()},
                       .normal = level ? UnitZ() : any,
                       .flat = large ? 0.003F : 0.0005F,
                       .level = large ? -4 : -5});
  }
  return patches;
}

TEST(CanopyTest, ARandomCanopyFollowsBeersLaw) {
  const Plot plot{{}, 5.3F, 4.4F};
  const Sky sky = SkyAt(45, absl::CivilDay(2021, 6, 1));
  for (const bool level : {true, false}) {
    for (const float index : {0.3F, 1.F, 3.F, 6.F}) {
      const CanopyLight light = TraceCanopy(RandomCanopy(plot, index, level, 7), sky, plot, {});
      const auto beer = [&](float height) {
        return 1 - expf(-index * (level ? 1 : 0.5F / height));
      };
      Catch sum;
      for (const Catch& one : light.patches) {
        sum.sky += one.sky;
        for (int i = 0; i < kSunMoments; ++i) sum.sun[i] += one.sun[i];
      }
      for (int i = 0; i < kSunMoments; ++i) {
        const float height = sky.moments[i].sun.z;
        EXPECT_NEAR(sum.sun[i] / (plot.area() * height), beer(height), 0.03 * beer(height))
            << index << " " << i;
      }
      float diffuse = 0;
      for (int i = 0; i < 100; ++i) diffuse += 2 * (i + 0.5F) / 1e4F * beer((i + 0.5F) / 100);
      EXPECT_NEAR(sum.sky / plot.area(), diffuse, 0.03 * diffuse) << index;
      EXPECT_NEAR(light.shadow.Over(sky), sum.Over(sky), 1e-3 * sum.Over(sky));
    }
  }
}

}  // namespace
}  // namespace sapwood
