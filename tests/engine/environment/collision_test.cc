// Growth among obstacles, attraction points and leaves.

#include "absl/strings/str_cat.h"
#include "engine/environment/blade_set.h"
#include "engine/environment/foliage.h"
#include "sapwood/v1/plant.pb.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

using enum PartKind;
using ::testing::HasSubstr;

// The furthest that any segment reaches along +x.
float Furthest(const World& world) {
  float x = -INFINITY;
  for (size_t row = 0; row < GraphOf(world).nodes.size(); ++row)
    x = Max(x, GraphOf(world).nodes.tip(row).x);
  return x;
}

std::string Wall(float x) {
  return absl::StrCat(R"(, "obstacles": [{"mesh": {"indices": [0, 1, 2, 0, 2, 3], "vertices": [)",
                      x, ",-20,-1,", x, ",20,-1,", x, ",20,20,", x, ",-20,20]}}]");
}

TEST(ObstacleTest, NoAlmondStemPassesATwoTriangleWall) {
  EXPECT_GT(Furthest(Stepped(FromScene(SpeciesScene("almond", 0)), 1400)), 1);
  for (int seed = 0; seed < 10; ++seed) {
    World world = FromScene(SpeciesScene("almond", seed, Wall(0.4F)));
    for (const double days : {250.0, 330.0, 820.0}) {  // Also while shoots are still elongating.
      world = Stepped(world, days);
      EXPECT_LT(Furthest(world), 0.4F) << seed;
    }
    EXPECT_GT(Furthest(world), 0.3F);
    EXPECT_GT(world.Measure().phytomers(), 2000);
  }
}

TEST(ObstacleTest, APlantStaysInsideABox) {
  const World world =
      Stepped(FromScene(SpeciesScene(
                  "tomato", 1,
                  R"(, "obstacles": [{"box": {"center": [0, 0, 0], "size": [0.4, 0.4, 0.8]}}])")),
              90);
  Box reach;
  for (size_t row = 0; row < GraphOf(world).nodes.size(); ++row)
    reach.Add(GraphOf(world).nodes.tip(row));
  EXPECT_EQ(Max(reach.high, {0.2F, 0.2F, 0.4F}), (Vec3{0.2F, 0.2F, 0.4F}));
  EXPECT_EQ(Min(reach.low, {-0.2F, -0.2F, 0}), (Vec3{-0.2F, -0.2F, 0}));
  EXPECT_GT(reach.high.z, 0.3F);
}

TEST(ObstacleTest, AShootGoesRoundACylinder) {
  const World world = Probe(
      {"internode_length_max=0.02", "max_nodes=60", "gravitropic_curvature=2000"}, 70,
      R"(, "obstacles": [{"cylinder": {"start": [0.02, -1, 0.4], "end": [0.02, 1, 0.4], "radius_m": 0.1}}])");
  for (const int row : Stem(world)) {
    const Vec3 tip = GraphOf(world).nodes.tip(row);
    EXPECT_GT(std::hypot(tip.x - 0.02, tip.z - 0.4), 0.1);
  }
  EXPECT_GT(world.Measure().height_m(), 0.8);
}

TEST(ObstacleTest, APlantGrowsFromAFloorOfTriangles) {
  const World world =
      Probe({}, 10, R"(, "obstacles": [{"box": {"center": [0, 0, -0.5], "size": [2, 2, 1]}}])");
  EXPECT_THAT(GraphOf(world).nodes.tip(Stem(world).back()), IsNear(UnitZ(), 1e-4));
}

TEST(ObstacleTest, HangingFruitComesToRestOnWhatIsBelow) {
  const Settings hanging = {"max_nodes=1",
                            "internode_length_max=0.3",
                            "internode.max_floral_buds_per_petiole=1",
                            "time_to_fruit_set=1",
                            "peduncle.pitch=100",
                            "peduncle.length=0.6",
                            "peduncle.curvature=-400",
                            "peduncle.segments=12",
                            "inflorescence.fruit_gravity_factor=1",
                            "inflorescence.fruit_prototype_scale=0.08"};
  for (const auto& [floor, extra] :
       {std::pair{0.0F, ""},
        {0.1F, R"(, "obstacles": [{"box": {"center": [1.03, 0, 0], "size": [2, 2, 0.2]}}])"}}) {
    const World world = Probe(hanging, 40, extra);
    const int fruit = Rows(world, kFruit).at(0);
    // The fruit is a ball at the end of its stalk, 0.9 of its length across.
    const Organs& organs = GraphOf(world).organs;
    EXPECT_NEAR(Lerp(organs.position[fruit], organs.tip(fruit), 0.55F).z - 0.036F, floor + 0.004F,
                0.005F);
  }
}

TEST(ObstacleTest, BadShapesAreRefused) {
  const auto error = [](const std::string& shape, const Limits& limits = {}) {
    return SceneError(R"({"obstacles": [)" + shape + "]}", limits);
  };
  EXPECT_THAT(error("{}"), HasSubstr("needs one of box"));
  EXPECT_THAT(error(R"({"box": {"size": [1, 0, 1]}})"), HasSubstr("each side must be above 0"));
  EXPECT_THAT(error(R"({"mesh": {"vertices": [0, 0, 0], "indices": [0, 1, 2]}})"),
              HasSubstr("there are 1 vertices"));
  EXPECT_THAT(error(R"({"mesh": {"vertices": [0, 0, "NaN"]}})"), HasSubstr("vertices is nan"));
  EXPECT_THAT(error(R"({"box": {"size": [1, 1, 1]}})", {.max_obstacle_triangles = 10}),
              HasSubstr("12 triangles; the limit is 10"));
  EXPECT_THAT(
      FromScene(
          R"({"obstacles": [{"mesh": {"vertices": [0,0,0, 1,0,0, 0,1,0], "indices": [0,1,2, 0,1,1]}}]})")
          .warnings(),
      ::testing::ElementsAre(HasSubstr("dropped 1")));
}

TEST(AttractionTest, InertiaSetsHowFarATipTurns) {
  const auto lean = [](const std::string& attraction) {
    return AngleDeg(
        GraphOf(Probe({}, 0.5, R"(, "attractions": [{"points": [[1, 0, 1]], )" + attraction + "}]"))
            .nodes.direction(0),
        UnitZ());
  };
  EXPECT_NEAR(lean(R"("distance_m": 2, "inertia": 0.8)"), 9, 0.01);
  EXPECT_NEAR(lean(R"("distance_m": 2, "inertia": 1)"), 0, 0.01);
  EXPECT_NEAR(lean(R"("distance_m": 1)"), 0, 0.01);
  EXPECT_NEAR(lean(R"("distance_m": 2, "half_angle_deg": 40)"), 0, 0.01);
  EXPECT_NEAR(lean(R"("distance_m": 2, "shoot_types": ["side"])"), 0, 0.01);
}

TEST(AttractionTest, AShootFollowsAWire) {
  const World world = Probe(
      {"max_nodes=60", "internode_length_max=0.03", "tortuosity=20"}, 70,
      R"(, "attractions": [{"lines": [[[0, 0, 0], [0, 0, 0.5]], [[0, 0, 0.5], [3, 0, 0.5]]], "half_angle_deg": 100}])");
  const Vec3 tip = GraphOf(world).nodes.tip(Stem(world).back());
  EXPECT_THAT(tip, IsNear(Vec3{1.3F, 0, 0.5F}, 0.1));
}

bool BladesCross(const Blade& a, const Blade& b) {
  return BladeSet({&b, 1}, a.center, a.radius, a.depth).CountCrossing(a, 1) == 1;
}

TEST(FoliageTest, OvalsCrossWhereTheyShould) {
  const Blade flat{{0, 0, 0}, {2, 0, 0}, {0, 1, 0}, 0};
  const auto upright = [](Vec3 center) { return Blade{center, {0, 1, 0}, {0, 0, 1}, 0}; };
  EXPECT_TRUE(BladesCross(flat, upright({0, 1.9F, 0})));
  EXPECT_FALSE(BladesCross(flat, upright({0, 2.1F, 0})));
  EXPECT_TRUE(BladesCross(flat, upright({1.9F, 0, 0.9F})));
  EXPECT_FALSE(BladesCross(flat, upright({0, 0, 1.1F})));
  // At x = 1.6 the flat one is 0.6 wide, and 0.8 above its centre so is the upright one.
  EXPECT_TRUE(BladesCross(flat, upright({1.6F, 1.15F, 0.8F})));
  EXPECT_FALSE(BladesCross(upright({1.6F, 1.25F, 0.8F}), flat));
}

TEST(FoliageTest, ATipTurnsAwayFromLeavesOnOneSide) {
  std::vector<Blade> blades;
  for (int i = -3; i <= 3; ++i) {
    for (int j = 0; j <= 4; ++j)
      blades.push_back({{0.1F * j, 0.1F * i, 0.5F}, {0.07F, 0, 0}, {0, 0.07F, 0}, 0});
  }
  EXPECT_LT(WidestGap(blades, {}, {}, Radians(40), 1, 64).x, -0.2F);
  EXPECT_EQ(WidestGap({}, {}, {}, Radians(40), 1, 64), UnitZ());
}

}  // namespace
}  // namespace sapwood::testing
