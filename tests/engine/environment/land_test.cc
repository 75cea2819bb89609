// Real textures, measured profiles, beds and management.
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "proto/schema/json.h"
#include "sapwood/v1/soil.pb.h"
#include "tests/engine/physiology/scenes.h"

namespace sapwood::testing {
namespace {

using ::testing::HasSubstr;

v1::SoilBlock Read(const World& world, const std::string& json = "{}") {
  v1::SoilQuery query;
  EXPECT_EQ(ParseJson(json, query), absl::OkStatus());
  return world.ReadSoil(query).value();
}

// A square metre without plants.
World Bare(const std::string& soil, const std::string& extra = "") {
  return Living(absl::StrCat(R"({"soil": {"size": [1, 1, 1], )", soil, "}", extra, "}"));
}

std::string Rain(double millimetres) {
  return absl::StrCat(R"(, "weather": {"rain_mm_per_day": )", millimetres, "}");
}

TEST(TextureTest, TheTwelveFollowTheirPublishedCurves) {
  const std::string table = SharedFile("roots/soil_textures.csv");
  if (table.empty()) GTEST_SKIP() << "../shared/data is absent";
  int checked = 0;
  for (const auto line : absl::StrSplit(table, absl::ByAnyChar("\r\n"), absl::SkipEmpty())) {
    const std::vector<std::string> cells = absl::StrSplit(line, ',');
    if (cells[0] == "texture") continue;
    const std::string measured = R"("type": "measured_)" + cells[0] + "\"";
    const bool shares_a_name = SceneError(R"({"soil": {)" + measured + "}}").empty();
    const v1::SoilBlock block =
        Read(Bare(shares_a_name ? measured : R"("type": ")" + cells[0] + "\""),
             R"({"fields": ["wilting_point", "capacity", "water", "permeability"]})");
    const auto value = [&block](int field) { return block.fields(field).values(0); };
    const double residual = std::stod(cells[1]);
    const double saturation = std::stod(cells[2]);
    const double n = std::stod(cells[4]);
    const double at_150_m = std::pow(1 + std::pow(150 * std::stod(cells[3]), n), 1 / n - 1);
    EXPECT_NEAR(value(0), residual + (saturation - residual) * at_150_m, 1e-4) << cells[0];
    EXPECT_NEAR(value(0) + value(1), saturation, 1e-4) << cells[0];
    EXPECT_NEAR(value(3) * (value(1) - value(2)) / std::stod(cells[5]), 1, 0.05) << cells[0];
    ++checked;
  }
  EXPECT_EQ(checked, 12);
}

TEST(TextureTest, FinerSoilShedsMoreOfAStormAndDrainsLess) {
  double runoff = -1;
  double drained = INFINITY;
  for (const char* type : {"sand", "loam", "measured_clay_loam", "silty_clay"}) {
    const v1::SoilBalance balance =
        Read(Stepped(Bare(absl::StrCat(R"("type": ")", type, "\""), Rain(60)), 5)).balance();
    EXPECT_GT(balance.runoff(), std::exchange(runoff, balance.runoff())) << type;
    EXPECT_LT(balance.drained(), std::exchange(drained, balance.drained())) << type;
  }
}

constexpr const char* kProfile = R"("profile": [
    {"top_m": 0, "bottom_m": 0.17, "wilting_point": 0.1, "field_capacity": 0.25, "saturation": 0.4,
     "water": 0.2, "bulk_density_kg_m3": 1200, "nitrogen_mg_kg": 10, "organic_carbon_percent": 2},
    {"top_m": 0.17, "bottom_m": 0.93, "wilting_point": 0.2, "field_capacity": 0.33,
     "saturation": 0.4, "bulk_density_kg_m3": 1500, "nitrogen_mg_kg": 2}])";

TEST(ProfileTest, ItHoldsWhatItsRowsAddUpToWhateverTheCells) {
  for (const double cell : {0.04, 0.1, 0.3}) {
    const World world =
        Living(absl::StrCat(R"({"soil": {"cell_size_m": )", cell, ", ", kProfile, "}}"));
    const v1::SoilBalance balance = Read(world).balance();
    EXPECT_NEAR(world.Observe().soil_water_mm(), 170 * 0.2 + 760 * 0.33, 0.01);
    EXPECT_NEAR(balance.nitrogen().held_kg() / balance.ground_m2(),
                0.17 * 1200 * 10e-6 + 0.76 * 1500 * 2e-6, 1e-8);
  }
  EXPECT_THAT(Bare(absl::StrCat(R"("type": "sand", )", kProfile)).warnings(),
              ::testing::ElementsAre(HasSubstr("soil.type has no effect")));
}

TEST(NitrogenInSoilTest, WarmthFreesItRainLeachesItAndFloodingLosesIt) {
  const auto books = [](const std::string& soil, const std::string& weather) {
    World world = Bare(soil, R"(, "weather": {)" + weather + "}");
    Apply(world, R"({"fertilise": {"nitrogen_kg_ha": 100}})");
    return Read(Stepped(world, 40)).balance().nitrogen();
  };
  const std::string loam = R"("type": "loam")";
  EXPECT_NEAR(books(loam, "").fertiliser_kg(), 0.01, 1e-8);
  for (const int step : {1, 2, 3}) {
    const auto at = [](const char* field, int value) {
      return absl::StrCat("\"", field, "\": ", value);
    };
    const auto freed = [&](int celsius) {
      return books(loam + R"(, "evaporation_mm_per_day": 0)",
                   at("temperature_c", celsius) + R"(, "rain_mm_per_day": 20)")
          .mineralised_kg();
    };
    EXPECT_GT(freed(10 * step), freed(10 * step - 10));
    EXPECT_GT(books(loam, at("rain_mm_per_day", 3 + 2 * step)).leached_kg(),
              books(loam, at("rain_mm_per_day", 1 + 2 * step)).leached_kg());
  }
  EXPECT_EQ(books(loam, R"("rain_mm_per_day": 20)").denitrified_kg(), 0);
  EXPECT_GT(books(R"("type": "clay")", R"("rain_mm_per_day": 20)").denitrified_kg(), 0.005);
}

TEST(ManagementTest, EachApplicationIsMadeAsItsDayBegins) {
  const World start = Bare(R"("moisture": 0.2)", Rain(0) + R"(, "start_date": "2020-02-27",
      "management": {"applications": [{"date": "2020-03-01", "water_mm": 7}, {"day": 3, "water_mm": 2},
        {"date": "2019-11-01", "water_mm": 11, "nitrogen_kg_ha": 30}, {"day": 5, "nitrogen_kg_ha": 20}]})");
  World world = start;
  for (const double litres : {11, 11, 11, 20, 20, 20}) {
    EXPECT_NEAR(Read(world).balance().water_added(), litres, 1e-4);
    world = World::Load(Stepped(world, 1).Save()).value();
  }
  EXPECT_NEAR(Read(world).balance().nitrogen().fertiliser_kg(), 0.005, 1e-8);
  EXPECT_TRUE(world.Save() == Stepped(start, 6).Save());
  EXPECT_THAT(SceneError(R"({"management": {"applications": [{"date": "2020-03-01"}]}})"),
              HasSubstr("the world has none"));
  EXPECT_THAT(SceneError(R"({"management": {"applications": [{"water_mm": 1}]}})"),
              HasSubstr("needs a date or a day"));

  Apply(world, R"({"irrigate": {"litres": 3, "region": {"radius_m": 0.2}}})");
  EXPECT_NEAR(Read(world).balance().water_added(), 23, 1e-4);
}

std::string WithNeighbour(const std::string& crop, const std::string& other, double metres) {
  const std::string second =
      other.empty()
          ? ""
          : absl::StrCat(R"(, {"species": ")", other, R"(", "position": [)", metres, ", 0, 0]}");
  return absl::StrCat(R"({"seed": 2, "soil": {}, "plantings": [{"species": ")", crop, "\"}", second,
                      "]", Rain(0), "}");
}

TEST(BedTest, APlantFarAwayChangesNothingForACrop) {
  for (const auto make : {&Living, +[](const std::string& json) { return FromScene(json); }}) {
    const v1::Measures alone = Brief(Stepped(make(WithNeighbour("tomato", "", 0)), 60)).measures();
    for (const auto& [other, metres] : {std::pair{"apple", 8}, {"oak", 60}, {"maize", 12}}) {
      const v1::Measures with =
          Brief(Stepped(make(WithNeighbour("tomato", other, metres)), 60)).measures();
      EXPECT_NEAR(with.shoot_kg() / alone.shoot_kg(), 1, 0.02) << other;
      EXPECT_NEAR(with.leaf_area_m2() / alone.leaf_area_m2(), 1, 0.02) << other;
      EXPECT_NEAR(with.root_length_m() / alone.root_length_m(), 1, 0.02) << other;
    }
  }
}

TEST(BedTest, ATreeDrinksFromTheBedOfALaterCropAndTheBooksBalance) {
  World world =
      Stepped(Living(SceneOf("apple_rooted", "", R"(, "soil": {"type": "loam"})")), 5 * 365 - 30);
  Apply(world, R"({"set_weather": {"rain_mm_per_day": 0}})");
  const v1::SoilBalance before = Read(world).balance();
  for (const double x : {0.3, 1.5}) {
    Apply(world, absl::StrCat(R"({"add_plants": {"planting": {"species": "bean", "position": [)", x,
                              ", 0, 0]}}}"));
    world = World::Load(Stepped(world, 3).Save()).value();
  }
  Apply(world, R"({"remove_plant": {"plant_id": 2}})");
  Apply(world, R"({"remove_plant": {"plant_id": 3}})");
  const auto in_bed = [](const World& of) {
    const v1::SoilBlock bed = Read(of, R"({"bed": 1, "z_m": -0.45, "fields": ["water"]})");
    EXPECT_NEAR(bed.cell_size_m(), 0.1, 1e-6);
    return std::ranges::min(bed.fields(0).values());
  };
  World felled = world;
  Apply(felled, R"({"remove_plant": {"plant_id": 1}})");
  world = Stepped(world, 20);
  EXPECT_LT(in_bed(world), 0.95 * in_bed(Stepped(felled, 20)));

  const v1::SoilBlock whole = Read(world, R"({"fields": ["water"]})");
  const v1::SoilBalance& b = whole.balance();
  EXPECT_EQ(whole.beds(), 1);
  EXPECT_NEAR(b.water_at_start() / before.water_at_start(), 1, 1e-5);
  EXPECT_NEAR((b.water_at_start() + b.water_added() - b.runoff() - b.evaporated() - b.drained() -
               b.taken_up()) /
                  b.water(),
              1, 1e-5);
  double shown = 0;
  for (const float water : whole.fields(0).values()) shown += water;
  EXPECT_NEAR(1000 * shown * std::pow(whole.cell_size_m(), 3) / b.water(), 1, 1e-4);
  v1::SoilQuery query;
  query.set_bed(2);
  EXPECT_THAT(std::string(world.ReadSoil(query).status().message()), HasSubstr("no bed 2"));
}

}  // namespace
}  // namespace sapwood::testing
