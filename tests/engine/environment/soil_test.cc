#include "engine/environment/soil.h"

#include <numeric>

#include "absl/strings/str_cat.h"
#include "engine/core/executor.h"
#include "engine/environment/soil_flow.h"
#include "proto/schema/json.h"
#include "proto/schema/validate.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

using ::testing::HasSubstr;

SoilGrid GridOf(const std::string& json) {
  v1::Soil settings;
  EXPECT_EQ(ParseJson(json, settings), absl::OkStatus());
  FillPresets(settings);
  return SoilGrid::Build(settings, {}, Random(1), 1'000'000).value();
}

void Flow(const SoilGrid& grid, double hours, std::vector<float>& water,
          std::vector<float>& nutrients, int refinement = 1) {
  const int steps = refinement * static_cast<int>(std::ceil(hours / grid.stable_hours));
  const auto flow = SoilFlow::Over(grid, grid.Cells(water.data(), nutrients.data()));
  for (int i = 0; i < steps; ++i) flow->Step(hours / steps);
}

// The greatest error after a cosine wave of water, below field capacity, has decayed for a while.
double DiffusionError(int cells) {
  const SoilGrid grid = GridOf(absl::StrCat(
      R"({"size": [1, 1, 1], "properties": {"permeability": 0.1, "suction_m": 0.1}, "cell_size_m": )",
      1.0 / cells, "}"));
  const auto exact = [](Vec3 at, double hours) {
    return 0.08 + 0.05 * std::exp(-3 * kPi * kPi * 0.01 * hours) * std::sin(kPi * at.x) *
                      std::sin(kPi * at.y) * std::cos(kPi * at.z);
  };
  std::vector<float> water(grid.size());
  std::vector<float> nutrients(grid.size());
  grid.ForEachCell([&](size_t cell, Vec3 at) { water[cell] = exact(at, 0); });
  // At the longest stable step, the errors in space and time nearly cancel and hide the order.
  Flow(grid, 3, water, nutrients, /*refinement=*/4);
  double error = 0;
  grid.ForEachCell(
      [&](size_t cell, Vec3 at) { error = std::max(error, std::abs(water[cell] - exact(at, 3))); });
  return error;
}

TEST(SoilFlowTest, DiffusionConvergesToTheClosedForm) {
  const double coarse = DiffusionError(8);
  const double fine = DiffusionError(32);
  EXPECT_LT(fine, 2e-5);
  EXPECT_GT(coarse / fine, 10);
  RecordProperty("errors", absl::StrCat(coarse, " ", DiffusionError(16), " ", fine));
}

// The mean error of a smooth pulse of nutrients that is carried down a column by a steady flow.
double AdvectionError(int cells) {
  const double cell = 10.0 / cells;
  const SoilGrid grid = GridOf(absl::StrCat(
      R"({"size": [)", cell, ",", cell, R"(, 10], "cell_size_m": )", cell,
      R"(, "properties": {"permeability": 1, "suction_m": 0, "capacity": 1, "field_capacity": 0.1}})"));
  // Water falls at 1 x (0.2 - 0.1) m/h and fills 0.2 of the soil, so what it carries moves at 0.5
  // m/h. The drying front from the top and the flood from the floor stay clear of the pulse.
  const auto exact = [](Vec3 at, double hours) {
    return std::exp(-std::pow((at.z + 5 + 0.5 * hours) / 0.5, 2));
  };
  std::vector<float> water(grid.size());
  std::vector<float> nutrients(grid.size());
  grid.ForEachCell([&](size_t i, Vec3 at) {
    water[i] = 0.2F;
    nutrients[i] = exact(at, 0);
  });
  Flow(grid, 2, water, nutrients);
  double error = 0;
  grid.ForEachCell(
      [&](size_t i, Vec3 at) { error += std::abs(nutrients[i] - exact(at, 2)) / cells; });
  return error;
}

TEST(SoilFlowTest, AdvectionIsSecondOrder) {
  const double coarse = AdvectionError(200);
  const double fine = AdvectionError(800);
  EXPECT_GT(std::log2(coarse / fine) / 2, 1.8);
  RecordProperty("errors", absl::StrCat(coarse, " ", AdvectionError(400), " ", fine));
}

TEST(SoilFlowTest, AnyPatchworkConservesAndStaysInBounds) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    std::string regions;
    for (int i = 0; i < 8; ++i) {
      const auto draw = [&](int name, float low, float high) {
        return Random(seed).For(i).For(name).Uniform(low, high);
      };
      absl::StrAppend(&regions, i > 0 ? "," : "", R"({"region": {"radius_m": 0.3, "center": [)",
                      draw(0, -0.5, 0.5), ",", draw(1, -0.5, 0.5), ",", draw(2, -1, 0),
                      R"(]}, "properties": {"capacity": )", draw(3, 0.01, 1),
                      R"(, "field_capacity": )", draw(4, 0.01, 1), R"(, "permeability": )",
                      std::pow(10, draw(5, -3, 1)), R"(, "suction_m": )",
                      std::pow(10, draw(6, -3, 0)), "}}");
    }
    const SoilGrid grid = GridOf(absl::StrCat(
        R"({"size": [1, 1, 1], "cell_size_m": 0.1, "slope_x": 0.3, "rocks": {"size_m": 0.2}, "regions": [)",
        regions, "]}"));
    std::vector<float> water(grid.size());
    std::vector<float> nutrients(grid.size());
    grid.ForEachCell([&](size_t cell, Vec3) {
      const Random random = Random(seed).For(cell);
      water[cell] =
          grid.IsOpen(cell) ? grid.capacity[cell] * Clamp(random.Uniform(-0.5, 1.5), 0, 1) : 0;
      nutrients[cell] = grid.IsOpen(cell) && random.For(1).Chance(0.3F) ? 50 : 0;
    });
    const auto total = [](const std::vector<float>& values) {
      return std::accumulate(values.begin(), values.end(), 0.0);
    };
    const double water_before = total(water);
    const double nutrients_before = total(nutrients);
    Flow(grid, 200 * grid.stable_hours, water, nutrients);
    // The kernel lifts a negative amount to 0, so one would show here as a gain.
    EXPECT_NEAR(total(water) / water_before, 1, 1e-6);
    EXPECT_NEAR(total(nutrients) / nutrients_before, 1, 1e-6);
    grid.ForEachCell([&](size_t cell, Vec3) {
      ASSERT_LE(water[cell], grid.IsOpen(cell) ? grid.capacity[cell] * 1.00001F : 0);
    });
  }
}

// Random water and nutrients, moved round by some cells, after they have flowed for a while.
struct WrappedFlow {
  WrappedFlow(const SoilGrid& grid, int shift_x, int shift_y)
      : water(grid.size()), nutrients(grid.size()) {
    for (int i = 0; i < grid.cells_x * grid.cells_y * grid.cells_z; ++i) {
      const size_t cell =
          grid.Index((i + shift_x) % grid.cells_x, (i / grid.cells_x + shift_y) % grid.cells_y,
                     i / grid.cells_x / grid.cells_y);
      cells.push_back(cell);
      water_before += water[cell] = grid.capacity[cell] * Random(i).Uniform();
      nutrients_before += nutrients[cell] = Random(i).For(1).Uniform();
    }
    Flow(grid, 30 * grid.stable_hours, water, nutrients);
  }

  std::vector<float> water, nutrients;
  std::vector<size_t> cells;  // In the order in which they were filled.
  double water_before = 0, nutrients_before = 0;
};

TEST(SoilFlowTest, ASoilThatWrapsConservesAndHasNoSeam) {
  for (const char* size : {"0.73, 0.46", "0.2, 0.33", "0.04, 0.5"}) {
    const SoilGrid grid =
        GridOf(absl::StrCat(R"({"wraps": true, "cell_size_m": 0.1, "size": [)", size, ", 0.5]}"));
    const WrappedFlow plain(grid, 0, 0);
    const WrappedFlow moved(grid, 3, 2);
    double water = 0;
    double nutrients = 0;
    for (size_t i = 0; i < plain.cells.size(); ++i) {
      ASSERT_EQ(plain.water[plain.cells[i]], moved.water[moved.cells[i]]);
      ASSERT_EQ(plain.nutrients[plain.cells[i]], moved.nutrients[moved.cells[i]]);
      water += plain.water[plain.cells[i]];
      nutrients += plain.nutrients[plain.cells[i]];
    }
    EXPECT_NEAR(water / plain.water_before, 1, 1e-6);
    EXPECT_NEAR(nutrients / plain.nutrients_before, 1, 1e-6);
    EXPECT_NEAR(std::accumulate(plain.water.begin(), plain.water.end(), 0.0), water, 1e-9);
  }
}

TEST(SoilFlowTest, WavesInOblongCellsDecayAtTheTrueRate) {
  // The cells are 0.104 m by 0.096 m.
  const SoilGrid grid = GridOf(R"({"wraps": true, "cell_size_m": 0.1, "size": [1.04, 0.96, 0.1],
      "properties": {"permeability": 0.1, "suction_m": 0.1}})");
  for (const Vec3 wave : {UnitX() * (2 * kPi / 1.04F), UnitY() * (2 * kPi / 0.96F)}) {
    std::vector<float> water(grid.size());
    std::vector<float> nutrients(grid.size());
    grid.ForEachCell([&](size_t i, Vec3 at) { water[i] = 0.08 + 0.05 * std::sin(Dot(wave, at)); });
    Flow(grid, 2, water, nutrients, /*refinement=*/8);
    // Ten cells to a wave slow it by this factor.
    const double coarse = std::pow(std::sin(kPi / 10) / (kPi / 10), 2);
    const double left = 0.05 * std::exp(-0.01 * Dot(wave, wave) * coarse * 2);
    grid.ForEachCell([&](size_t i, Vec3 at) {
      ASSERT_NEAR(water[i], 0.08 + left * std::sin(Dot(wave, at)), 1e-4);
    });
  }
}

TEST(SoilTest, RootsAndRegionsReachAcrossTheSeam) {
  v1::Soil settings;
  ASSERT_EQ(ParseJson(R"({"wraps": true, "cell_size_m": 0.1, "size": [0.73, 0.46, 0.5],
      "tick_hours": 24, "pace": 1,
      "regions": [{"region": {"center": [1.04, 0.46, -0.25], "radius_m": 0.01}, "nutrients": 5}]})",
                      settings),
            absl::OkStatus());
  FillPresets(settings);
  const Soil soil = Soil::Create(settings, {}, Random(1), {}).value();
  const SoilGrid& grid = soil.grid();
  EXPECT_EQ(soil.Nutrients(grid.CellAt({0.31F, 0, -0.25F}).value()), 5);
  const Vec3 point = {-0.31F, 0, -0.25F};
  const size_t cell = grid.CellAt(point).value();
  EXPECT_EQ(grid.CellAt(point + Vec3{-3 * 0.73F, 7 * 0.46F, 0}), cell);
  EXPECT_THAT(soil.SampleAt(cell, point).nutrient_gradient,
              IsNear(Vec3{-4 / (2 * 0.73F / 7), 0, 0}, 1e-3));
}

v1::SoilBlock ReadAll(const World& world, const std::string& json = "{}") {
  v1::SoilQuery query;
  EXPECT_EQ(ParseJson(json, query), absl::OkStatus());
  return world.ReadSoil(query).value();
}

TEST(SoilTest, TheBooksBalanceOverYearsWithPlantsAndEdits) {
  for (int seed = 0; seed < 5; ++seed) {
    const bool tree = seed % 2 == 0;
    World world =
        FromScene(SpeciesScene(tree ? "oak_rooted" : "maize", seed,
                               R"(, "soil": {"type": "sandy_clay_loam", "slope_y": 0.2, "rocks": {},
        "drains_sideways": true, "layers": [{"below_m": 0.6, "type": "clay", "nutrients": 0.2}]}, "weather": {"rain_mm_per_day": 12})"));
    for (int half = 0; half < 2; ++half) {
      Apply(world, R"({"irrigate": {"millimetres": 400, "region": {"radius_m": 0.5}}})");
      Apply(
          world,
          R"({"fertilise": {"amount": 5, "region": {"center": [0, 0, -0.3], "size": [0.5, 0.5, 0.5]}}})");
      world = Stepped(world, tree ? 1100 : 40);
    }
    const v1::SoilBalance b = ReadAll(world).balance();
    const double water = (b.water_at_start() + b.water_added() - b.runoff() - b.evaporated() -
                          b.drained() - b.taken_up()) /
                             b.water() -
                         1;
    const double nutrients = (b.nutrients_at_start() + b.nutrients_added() - b.nutrients_leached() -
                              b.nutrients_taken_up()) /
                                 b.nutrients() -
                             1;
    EXPECT_LT(std::abs(water), 1e-5);
    EXPECT_LT(std::abs(nutrients), 1e-5);
    EXPECT_GT(std::min({b.evaporated(), b.drained(), b.taken_up(), b.nutrients_leached(),
                        b.nutrients_taken_up()}),
              0);
  }
}

TEST(SoilTest, MillimetresAreLitresOnASquareMetre) {
  World world = Stepped(
      FromScene(
          R"({"soil": {"size": [2, 3, 1], "moisture": 0.2, "evaporation_mm_per_day": 0}, "weather": {"rain_mm_per_day": 4}})"),
      10);
  Apply(world,
        R"({"irrigate": {"millimetres": 25, "region": {"center": [0, 0, 0], "size": [1, 1, 1]}}})");
  const v1::SoilBalance balance = ReadAll(world).balance();
  EXPECT_NEAR(balance.water() - balance.water_at_start(), 6 * 40 + 25, 0.01);
  EXPECT_THAT(
      EditError(
          world,
          R"({"irrigate": {"millimetres": 1, "region": {"center": [9, 0, 0], "radius_m": 1}}})"),
      HasSubstr("holds no soil"));
}

std::string FieldScene(const std::string& soil, const std::string& field = "") {
  return absl::StrCat(R"({"plantings": [{"species": "bean", "field": {)", field,
                      R"(}}], "weather": {"rain_mm_per_day": 4}, "soil": {)", soil, "}}");
}

TEST(SoilTest, UnderAFieldItIsThePlotExactly) {
  for (const char* field :
       {R"("density_per_m2": 1500)", R"("density_per_m2": 27, "row_spacing_m": 0.43)"}) {
    const World sown = FromScene(FieldScene("", field));
    EXPECT_THAT(sown.warnings(), ::testing::IsEmpty());
    const World world = Stepped(World::Load(Stepped(sown, 10).Save()).value(), 5);
    const v1::SoilBlock block = ReadAll(world);
    const double area = world.plot()->area();
    EXPECT_NEAR(block.cells_x() * block.cells_y() * std::pow(block.cell_size_m(), 2) / area, 1,
                1e-5);
    const v1::SoilBalance& b = block.balance();
    EXPECT_NEAR(b.water_added() / area, 15 * 4, 1e-3);
    EXPECT_GT(b.taken_up(), 0);
    EXPECT_NEAR((b.water_at_start() + b.water_added() - b.runoff() - b.evaporated() - b.drained() -
                 b.taken_up()) /
                    b.water(),
                1, 1e-5);
  }
}

TEST(SoilTest, UnderAFieldOnlyItsDepthCanBeChosen) {
  const World world = FromScene(FieldScene(R"("size": [9, 9, 2], "center": [7, 7, 0])"));
  EXPECT_THAT(world.warnings(),
              ::testing::ElementsAre(HasSubstr("soil.size"), HasSubstr("soil.center")));
  const v1::SoilBlock block = ReadAll(world);
  EXPECT_NEAR(block.corner().z(), -2, block.cell_size_m());
  EXPECT_NEAR(block.corner().x(), world.plot()->center.x - world.plot()->size_x / 2, 1e-4);
  EXPECT_THAT(FromScene(FieldScene(R"("size": [0, 0, 2])")).warnings(), ::testing::IsEmpty());
  EXPECT_THAT(SceneError(FieldScene(R"("slope_x": 0.1)")), HasSubstr("slope_x"));
  EXPECT_THAT(SceneError(FieldScene(R"("drains_sideways": true)")), HasSubstr("no sides"));
}

TEST(SoilTest, WaterSinksFurtherInCoarserSoil) {
  const auto depth = [](const std::string& type) {
    World world = FromScene(
        R"({"weather": {"rain_mm_per_day": 0}, "soil": {"size": [0.1, 0.1, 2], "cell_size_m": 0.05, "moisture": 0, "evaporation_mm_per_day": 0, "type": ")" +
        type + "\"}}");
    Apply(world, R"({"irrigate": {"millimetres": 100}})");
    const auto column = ReadAll(Stepped(world, 1), R"({"x_m": 0, "y_m": 0, "fields": ["water"]})")
                            .fields(0)
                            .values();
    return std::ranges::count_if(column, [](float water) { return water > 0.02; });
  };
  EXPECT_LT(depth("clay"), depth("silt"));
  EXPECT_LT(depth("silt"), depth("sandy_loam"));
}

TEST(SoilTest, SlicesShowLayersRocksAndTheSlope) {
  const World world = FromScene(
      R"({"soil": {"size": [4, 4, 2], "cell_size_m": 0.1, "slope_x": 0.25, "rocks": {"share": 0.2}, "layers": [{"below_m": 1, "type": "clay"}]}})");
  const auto all = ReadAll(world, R"({"fields": ["resistance"]})").fields(0).values();
  const double air = std::ranges::count(all, kAir);
  EXPECT_NEAR(air * 0.001, 4 * 4 * 1 / 2.0, 0.2);
  EXPECT_NEAR(std::ranges::count(all, 100) / (all.size() - air), 0.2, 0.001);
  const v1::SoilBlock deep = ReadAll(world, R"({"fields": ["resistance"], "x_m": 0, "z_m": -1.2})");
  EXPECT_EQ(deep.cells_x() * deep.cells_z(), 1);
  EXPECT_THAT(deep.fields(0).values(), ::testing::Each(::testing::AnyOf(3, 100)));
}

TEST(SoilTest, TheSameOnAnyThreadsAndAcrossSaves) {
  const std::string scene = SpeciesScene(
      "bean", 1, R"(, "soil": {"size": [2, 2, 1], "cell_size_m": 0.03, "pace": 0.1, "rocks": {}},
      "weather": {"days": [[15, 30], [25, 0], [5, 0]], "repeat": true})");
  SetThreadCount(1);
  const World whole = Stepped(FromScene(scene), 7);
  SetThreadCount(0);
  World cut = FromScene(scene);
  for (int i = 0; i < 5; ++i) cut = World::Load(Stepped(cut, 1.4).Save()).value();
  EXPECT_TRUE(cut.Save() == whole.Save());
}

TEST(SoilTest, TooMuchIsRefusedAtOnce) {
  EXPECT_THAT(SceneError(R"({"soil": {"size": [1000, 1000, 100], "cell_size_m": 0.01}})"),
              HasSubstr("the limit is 16777216"));
  EXPECT_THAT(
      SceneError(
          R"({"soil": {"size": [1, 1, 1], "cell_size_m": 0.02, "properties": {"permeability": 10, "suction_m": 10}}})"),
      HasSubstr("cell updates"));
  World world = Probe({}, 1);
  EXPECT_THAT(EditError(world, R"({"fertilise": {"amount": 1}})"), HasSubstr("has no soil"));
}

}  // namespace
}  // namespace sapwood::testing
