// The path of water and nitrogen from the soil to the leaf, in living plants.
#include "absl/strings/str_cat.h"
#include "engine/core/executor.h"
#include "sapwood/v1/soil.pb.h"
#include "tests/engine/physiology/scenes.h"

namespace sapwood::testing {
namespace {

std::vector<double> ForEach(const std::vector<double>& settings,
                            const std::function<double(double)>& measure) {
  std::vector<double> values(settings.size());
  ParallelFor(values.size(), [&](size_t i) { values[i] = measure(settings[i]); });
  return values;
}

MATCHER(Falls, "") { return std::ranges::adjacent_find(arg, std::less_equal()) == arg.end(); }
MATCHER(Rises, "") { return std::ranges::adjacent_find(arg, std::greater_equal()) == arg.end(); }

TEST(UptakeTest, WaterAndNitrogenBalanceFromRainAndFertiliserToLeafDrainAndAir) {
  for (const char* ample : {"", R"("water", "nitrogen")"}) {
    World world = Living(absl::StrCat(
        R"({"soil": {"type": "loam", "layers": [{"below_m": 0.3, "type": "sand"}],
            "regions": [{"type": "clay", "region": {"center": [1, 1, 0], "radius_m": 0.5}}]},
        "plantings": [{"species": "soybean", "grid": {"count": 2, "spacing_m": 0.1}},
            {"species": "maize", "position": [0.3, 0, 0]}, {"species": "apple", "position": [1, 0, 0]}],
        "weather": {"days": [[20, 60], [28, 0], [24, 0], [12, 2], [30, 0], [26, 0]], "repeat": true},
        "management": {"applications": [{"day": 9, "water_mm": 40, "nitrogen_kg_ha": 120}]},
        "ample": [)",
        ample, "]}"));
    world = Stepped(world, 35);
    Apply(world,
          R"({"prune_by_plane": {"point": [0, 0, -0.2], "normal": [0, 0, -1], "roots": true}})");
    Apply(world, R"({"remove_leaves": {"below_m": 0.2}})");
    world = Stepped(World::Load(world.Save()).value(), 25);

    double to_air = 0;
    double in_plants = 0;
    double fixed = 0;
    for (uint32_t id = 1; id <= 4; ++id) {
      const v1::PlantDetail plant = Brief(world, id);
      to_air += plant.water().transpired() - plant.water().lacking() - plant.water().given();
      const v1::NitrogenBalance& n = plant.nitrogen();
      in_plants += n.held_kg() + n.shed_kg() - n.given_kg() - n.fixed_kg();
      fixed += n.fixed_kg();
      const v1::CarbonBalance& c = plant.carbon();
      EXPECT_NEAR((c.respired_kg() + c.shed_kg() + plant.measures().shoot_kg() +
                   plant.measures().root_kg()) /
                      (c.given_kg() + c.fixed_kg()),
                  1, 1e-5);
    }
    const v1::SoilBalance b = world.ReadSoil({}).value().balance();
    const v1::SoilNitrogen& n = b.nitrogen();
    EXPECT_NEAR(to_air / b.taken_up(), 1, 1e-5);
    EXPECT_NEAR(in_plants / n.taken_up_kg(), 1, 1e-5);
    EXPECT_NEAR((b.water() + b.runoff() + b.evaporated() + b.drained() + to_air) /
                    (b.water_at_start() + b.water_added()),
                1, 1e-5);
    EXPECT_NEAR((n.held_kg() + n.leached_kg() + n.denitrified_kg() + in_plants) /
                    (n.at_start_kg() + n.fertiliser_kg() + n.mineralised_kg()),
                1, 1e-5);
    EXPECT_GT(std::min({b.runoff(), b.drained(), n.leached_kg(), n.mineralised_kg()}), 0);
    EXPECT_EQ(fixed > 0, *ample == '\0');
  }
}

// Cuts off the roots below the depth that leaves this share of their length.
World WithRootsLeft(World world, double share) {
  std::vector<float> heights;
  for (const int row : Rows(world, PartKind::kRoot))
    heights.push_back(GraphOf(world).nodes.tip(row).z);
  std::ranges::sort(heights, std::greater());
  if (share < 1) {
    Apply(world, absl::StrCat(
                     R"({"prune_by_plane": {"roots": true, "normal": [0, 0, -1], "point": [0, 0, )",
                     heights[share * heights.size()], "]}}"));
  }
  return world;
}

TEST(UptakeTest, LosingMoreRootWiltsMoreAndGrowsLess) {
  const std::vector<double> shares = {1, 0.4, 0.15, 0.02};
  for (const auto& [name, age, after] :
       {std::tuple{"tomato", 40, 25}, {"oak", 6 * 365 - 40, 730}, {"ivy", 200, 60}}) {
    SCOPED_TRACE(name);
    const World grown = Stepped(Living(SceneOf(name, "", R"(, "soil": {})")), age);
    const double days = after;
    EXPECT_THAT(ForEach(shares,
                        [&](double share) {
                          return Stepped(WithRootsLeft(grown, share), 1).Measure().leaf_water();
                        }),
                Falls());
    EXPECT_THAT(ForEach(shares,
                        [&](double share) {
                          return Stepped(WithRootsLeft(grown, share), days).Measure().shoot_kg();
                        }),
                Falls());
  }
}

TEST(UptakeTest, CutRootsGrowBackAndTheLeavesRecover) {
  const World whole = Stepped(Living(SceneOf("tomato", "", R"(, "soil": {})")), 35);
  const World cut = WithRootsLeft(whole, 0.1);
  EXPECT_NEAR(cut.Measure().leaf_water(), 1, 0.04);  // No time has passed.
  EXPECT_LT(Stepped(cut, 0.125).Measure().leaf_water(), 0.93);
  const v1::Measures later = Stepped(cut, 30).Measure();
  EXPECT_GT(later.root_length_m(), 0.7 * whole.Measure().root_length_m());
  EXPECT_GT(later.leaf_water(), 0.94);

  World cutting = whole;
  Apply(cutting, R"({"prune": {"plant_id": 1, "part_id": 10000000}})");
  EXPECT_EQ(cutting.Measure().root_length_m(), 0);
  EXPECT_LT(Stepped(cutting, 1).Measure().leaf_water(), 0.85);
  EXPECT_GT(Stepped(cutting, 10).Measure().root_length_m(), 0.5);
}

TEST(UptakeTest, HotBrightDaysDryAPlantFaster) {
  for (const char* soil : {"", R"(, "soil": {})"}) {
    World watered = Stepped(Living(SceneOf("tomato", "", soil)), 45);
    Apply(watered, R"({"set_physics": {}})");
    EXPECT_GT(watered.Measure().leaf_water(), 0.96);
    const std::vector<double> lost = ForEach({0, 1, 2, 3}, [&](double step) {
      World world = watered;
      Apply(world, absl::StrCat(R"({"set_weather": {"temperature_c": )", 12 + 7 * step,
                                R"(, "radiation_mj_per_m2": )", 6 + 7 * step, "}}"));
      Apply(world, R"({"withhold": {}})");
      return watered.Measure().leaf_water() - Stepped(world, 0.25).Measure().leaf_water();
    });
    EXPECT_THAT(lost, Rises());
    EXPECT_GT(lost[3], 3 * lost[0]);
  }
}

TEST(UptakeTest, InDryingSoilLeavesDroopAtNoonAndRecoverByNightBeforeTheyFail) {
  for (const char* type : {"loam", "silt"}) {
    SCOPED_TRACE(type);
    World noon = Stepped(
        Living(SceneOf(
            "tomato", "",
            absl::StrCat(R"(, "ample": ["nitrogen"], "soil": {"size": [0.8, 0.8, 0.6], "type": ")",
                         type, "\"}"))),
        35);
    Apply(noon, R"({"set_weather": {"rain_mm_per_day": 0, "temperature_c": 25}})");
    int recoveries = 0;
    int failures = 0;
    while (Brief(noon).stage() != v1::STAGE_DEAD) {
      const World night = Stepped(noon, 0.5);
      const double by_day = noon.Measure().leaf_water();
      const double by_night = night.Measure().leaf_water();
      if (by_day < 0.91 && by_night > 0.93) {
        EXPECT_EQ(failures, 0);
        ++recoveries;
      }
      failures += by_night < 0.86 ? 1 : 0;
      noon = Stepped(night, 0.5);
    }
    EXPECT_GE(recoveries, 2);
    EXPECT_GE(failures, 2);
    EXPECT_EQ(Brief(noon).cause_of_death(), "lack of water");
  }
}

TEST(UptakeTest, IrrigationRevivesAPlantWithinHours) {
  World world = Stepped(Living(SceneOf("tomato", "", R"(, "ample": ["nitrogen"],
      "soil": {"size": [0.6, 0.6, 0.4], "type": "loam"})")),
                        35);
  Apply(world, R"({"set_weather": {"rain_mm_per_day": 0}})");
  world = Stepped(world, 18);
  ASSERT_LT(world.Measure().leaf_water(), 0.87);
  Apply(world, R"({"irrigate": {"millimetres": 60}})");
  EXPECT_LT(world.Measure().leaf_water(), 0.87);
  EXPECT_GT(Stepped(world, 4.0 / 24).Measure().leaf_water(), 0.94);
}

TEST(UptakeTest, ACutVesselOrWithheldWaterStopsTheDrawOnTheSoil) {
  const World world = Stepped(Living(SceneOf("tomato", "", R"(, "soil": {})")), 35);
  const auto drawn = [&world](const std::string& edit) {
    World after = world;
    Apply(after, edit);
    return Brief(Stepped(after, 1)).water().taken_up() - Brief(world).water().taken_up();
  };
  const double usual = drawn(R"({"water": {}})");
  EXPECT_EQ(drawn(R"({"withhold": {}})"), 0);
  EXPECT_LT(drawn(absl::StrCat(R"({"damage_vessel": {"plant_id": 1, "part_id": )",
                               GraphOf(world).nodes.id[Stem(world)[1]], "}}")),
            0.5 * usual);
}

TEST(UptakeTest, ATreeWithoutRainDoesNotRecoverWithoutRain) {
  World world = Stepped(Living(SceneOf("oak", "", R"(, "soil": {})")), 4 * 365);
  const double watered = Stepped(world, 6 * 365).Measure().shoot_kg();
  Apply(world, R"({"set_weather": {"rain_mm_per_day": 0}})");
  world = Stepped(world, 6 * 365);
  EXPECT_LT(world.Measure().shoot_kg(), 0.3 * watered);
  EXPECT_EQ(Brief(Stepped(world, 6 * 365)).stage(), v1::STAGE_DEAD);
}

TEST(UptakeTest, PlantsThatComeToSoilFullGrownHaveRoots) {
  World bare = Stepped(Living(SceneOf("oak")), 8 * 365 - 20);
  World planted = bare;
  Apply(planted, R"({"add_soil": {}})");
  EXPECT_GT(Stepped(planted, 20).Measure().leaf_water(), 0.9);
  EXPECT_LT(
      Brief(Stepped(Living(SceneOf("tomato", R"(, "transplant_age_days": 25)", R"(, "soil": {})")),
                    3))
          .water_stress(),
      0.2);
}

v1::SeriesRow Season(const std::string& species, double density, double days,
                     const std::string& extra) {
  return Stepped(Living(FieldOf(species, density, "", extra)), days).Observe();
}

TEST(YieldTest, RisesWithWaterLevelsOffAndFallsAgainInClay) {
  const auto yields = [](const char* soil, const std::vector<double>& rains) {
    return ForEach(rains, [soil](double rain) {
      return Season("maize", 8, 135,
                    absl::StrCat(R"(, "ample": ["nitrogen"], "soil": {"moisture": 0.6, "type": ")",
                                 soil, R"("}, "weather": {"rain_mm_per_day": )", rain, "}"))
          .yield_kg_m2();
    });
  };
  const std::vector<double> loam = yields("loam", {0, 1, 2, 5, 20});
  EXPECT_THAT(std::span(loam).first(4), Rises());
  EXPECT_LT(loam[0], 0.4 * loam[3]);
  EXPECT_NEAR(loam[4] / loam[3], 1, 0.05);
  const std::vector<double> clay = yields("clay", {1, 5, 8, 40});
  EXPECT_GT(clay[1], 1.3 * clay[0]);
  EXPECT_THAT(std::span(clay).last(3), Falls());
  EXPECT_LT(clay[3], 0.5 * clay[1]);
}

std::string Fertilised(double kg_ha) {
  return absl::StrCat(R"(, "soil": {"type": "loam"}, "weather": {"rain_mm_per_day": 4},
      "management": {"applications": [{"day": 30, "nitrogen_kg_ha": )",
                      kg_ha, "}]}");
}

TEST(YieldTest, RisesWithNitrogenAndLevelsOff) {
  const std::vector<double> yields = ForEach({0, 60, 120, 300, 450}, [](double kg_ha) {
    return Season("maize", 8, 135, Fertilised(kg_ha)).yield_kg_m2();
  });
  EXPECT_THAT(std::span(yields).first(4), Rises());
  EXPECT_GT(yields[3], 1.3 * yields[0]);
  EXPECT_NEAR(yields[4] / yields[3], 1, 0.03);
}

TEST(UptakeTest, AFloodDrownsABeanAndNotRice) {
  const std::string flood = R"(, "ample": ["nitrogen"], "weather": {"rain_mm_per_day": 60},
      "soil": {"type": "silty_clay", "size": [1, 1, 0.5], "drains_below": false,
               "evaporation_mm_per_day": 0})";
  EXPECT_EQ(Brief(Stepped(Living(SceneOf("bean", "", flood)), 50)).cause_of_death(),
            "waterlogging");
  EXPECT_EQ(Brief(Stepped(Living(SceneOf("rice", "", flood)), 50)).water_stress(), 0);
}

TEST(NitrogenTest, LeavesPaleOldestFirstAndLegumesFixTheirOwn) {
  const std::string poor = R"(, "soil": {"nutrients": 0.15})";
  World world = Stepped(Living(FieldOf("maize", 8, "", poor)), 55);
  const auto maturity = [&world](bool oldest) {
    const std::vector<int> leaves = Rows(world, PartKind::kLeaf);
    return GraphOf(world).organs.maturity[leaves[oldest ? 0 : leaves.size() * 2 / 3]];
  };
  EXPECT_GT(world.Observe().nitrogen_stress(), 0.3);
  EXPECT_GT(maturity(false), 1.1);
  EXPECT_GT(maturity(true), maturity(false));
  Apply(world, R"({"fertilise": {"nitrogen_kg_ha": 200}})");
  world = Stepped(world, 12);
  EXPECT_LE(maturity(false), 1.01);

  const auto soybean = [&poor](double fixation) {
    return Stepped(Living(FieldOf(
                       "soybean", 30,
                       absl::StrCat(
                           R"(, "overrides": [{"path": "physiology.nitrogen_fixation", "value": ")",
                           fixation, "\"}]"),
                       poor)),
                   60)
        .Measure()
        .shoot_kg();
  };
  const std::vector<double> masses = ForEach({0, 0.6, 0.95}, soybean);
  EXPECT_THAT(masses, Rises());
  EXPECT_GT(masses[2], 1.5 * masses[0]);
}

TEST(AmpleTest, WithBothAPlantGrowsAsWithoutSoil) {
  const World ample = Stepped(Living(SceneOf("bean", "", R"(, "ample": ["water", "nitrogen"],
      "soil": {"type": "sand", "moisture": 0, "nutrients": 0}, "weather": {"rain_mm_per_day": 0})")),
                              40);
  EXPECT_NEAR(
      ample.Measure().shoot_kg() / Stepped(Living(SceneOf("bean")), 40).Measure().shoot_kg(), 1,
      1e-3);
  EXPECT_GT(ample.Observe().transpiration_mm(), 0);
  EXPECT_THAT(Living(SceneOf("bean", "", R"(, "ample": ["water"])")).warnings(),
              ::testing::ElementsAre(::testing::HasSubstr("no effect without soil")));
}

TEST(UptakeTest, TheSameOnAnyThreadsHoweverTimeIsCutAndAcrossSaves) {
  const World start =
      Living(R"({"plantings": [{"species": "maize", "grid": {"count": 3, "spacing_m": 0.1}},
      {"species": "ivy", "position": [0.4, 0, 0]}, {"species": "oak_rooted", "position": [1, 0, 0]}],
      "soil": {"type": "loam", "moisture": 0.45, "nutrients": 0.2}, "weather": {"rain_mm_per_day": 0}})");
  SetThreadCount(1);
  const World whole = Stepped(start, 35);
  SetThreadCount(0);
  World cut = start;
  for (int i = 0; i < 10; ++i) cut = World::Load(Stepped(cut, 3.5).Save()).value();
  EXPECT_GT(std::min(whole.Observe().water_stress(), whole.Observe().nitrogen_stress()), 0);
  EXPECT_TRUE(cut.Save() == whole.Save());
}

}  // namespace
}  // namespace sapwood::testing
