#include "engine/environment/evapotranspiration.h"

#include "absl/strings/str_cat.h"
#include "sapwood/v1/plant.pb.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

double OnDay(const std::string& date, double latitude, const std::string& weather) {
  return Stepped(Living(absl::StrCat(R"({"start_date": ")", date, R"(", "latitude_deg": )",
                                     latitude, R"(, "weather": {)", weather, "}}")),
                 1)
      .Observe()
      .et0_mm();
}

// The examples of Allen et al. (1998), chapter 4.
TEST(EvapotranspirationTest, MatchesTheWorkedExamplesOfFao56) {
  // 17, Bangkok: its 5.72 allows for a month's warming of the ground.
  EXPECT_NEAR(OnDay("2001-04-15", 13.73, R"("elevation_m": 2, "days": [{"least_temperature_c": 25.6,
      "greatest_temperature_c": 34.8, "radiation_mj_per_m2": 22.65, "vapour_pressure_kpa": 2.85,
      "wind_m_per_s": 2}])") /
                  5.72,
              1, 0.02);
  // 18, Brussels.
  EXPECT_NEAR(
      OnDay("2001-07-06", 50.8, R"("elevation_m": 100, "days": [{"least_temperature_c": 12.3,
      "greatest_temperature_c": 21.5, "radiation_mj_per_m2": 22.07, "vapour_pressure_kpa": 1.409,
      "wind_m_per_s": 2.078}])") /
          3.88,
      1, 0.02);
  // 20, Lyon, from temperatures alone.
  EXPECT_NEAR(
      OnDay("2001-07-15", 45.72, R"("elevation_m": 200, "days": [{"least_temperature_c": 14.8,
      "greatest_temperature_c": 26.6}])") /
          4.56,
      1, 0.02);
  // Example 3.
  EXPECT_NEAR(SaturationKpa(24.5), 3.075, 0.001);
}

TEST(EvapotranspirationTest, RisesWithHeatSunWindAndDryAir) {
  const auto with = [](const char* field, double value) {
    return OnDay("2001-06-01", 45, absl::StrCat("\"", field, "\": ", value));
  };
  for (const double step : {1, 2, 3, 4}) {
    EXPECT_GT(with("temperature_c", 8 * step), with("temperature_c", 8 * step - 8));
    EXPECT_GT(with("radiation_mj_per_m2", 7 * step), with("radiation_mj_per_m2", 7 * step - 7));
    EXPECT_GT(with("wind_m_per_s", 2 * step), with("wind_m_per_s", 2 * step - 2));
    EXPECT_LT(with("humidity_percent", 20 * step + 20), with("humidity_percent", 20 * step));
  }
}

}  // namespace
}  // namespace sapwood::testing
