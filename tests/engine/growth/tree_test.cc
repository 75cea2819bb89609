#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "engine/core/executor.h"
#include "engine/environment/light.h"
#include "engine/growth/tree/cycle.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/plant.pb.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

using enum PartKind;

constexpr double kYear = 365;

// The shape of a tree's wood. Widths are the mean of the extents along x and y.
struct Shape {
  float height = 0;
  float width = 0;
  float bare_stem = INFINITY;  // To the lowest limb.
  float widest_at = 0;
  float mean_rise = 0;  // Of the branches' directions.
};

Shape ShapeOf(const World& world, size_t plant = 0) {
  const PlantGraph& graph = GraphOf(world, plant);
  Shape shape;
  Box box;
  float furthest = 0;
  for (size_t row = 0; row < graph.nodes.size(); ++row) {
    const Vec3 tip = graph.nodes.tip(row) - graph.origin;
    box.Add(tip);
    shape.mean_rise += graph.nodes.direction(row).z / graph.nodes.size();
    if (graph.nodes.shoot[row] != 0)
      shape.bare_stem = Min(shape.bare_stem, graph.nodes.base[row].z);
    if (hypotf(tip.x, tip.y) > furthest) shape.widest_at = tip.z;
    furthest = Max(furthest, hypotf(tip.x, tip.y));
  }
  shape.height = box.high.z;
  shape.width = (box.size().x + box.size().y) / 2;
  return shape;
}

World Mature(const std::string& species, int seed) {
  const World world = FromScene(SpeciesScene(species, seed));
  return Stepped(world, world.mature_age_days());
}

// A tree with the model's own defaults, but for `json`.
World Plain(const std::string& json, double years, const std::string& extra = "") {
  return Stepped(FromScene(absl::StrCat(R"({"species": [{"name": "t", "tree_model": {)", json,
                                        R"(}}], "plantings": [{"species": "t"}])", extra, "}")),
                 years * kYear);
}

TEST(TreeTest, TheFourSpeciesHaveTheirShapes) {
  const std::vector<std::tuple<std::string, float, float>> ratios = {
      {"spruce", 0.3, 0.6}, {"poplar", 0.12, 0.3}, {"oak", 0.9, 1.5}, {"pine", 0.35, 0.8}};
  for (const auto& [species, least, most] : ratios) {
    std::vector<Shape> shapes(10);
    ParallelFor(shapes.size(), [&](size_t seed) { shapes[seed] = ShapeOf(Mature(species, seed)); });
    for (const Shape& shape : shapes) {
      SCOPED_TRACE(species);
      EXPECT_NEAR(shape.height, 25, 10);
      EXPECT_NEAR(shape.width / shape.height, (least + most) / 2, (most - least) / 2);
      EXPECT_TRUE(species != "spruce" || shape.widest_at < shape.height / 3) << shape.widest_at;
      EXPECT_TRUE(species != "pine" || shape.bare_stem >= 0.4 * shape.height) << shape.bare_stem;
    }
  }
}

TEST(TreeTest, HeightLevelsOff) {
  for (const char* species : {"spruce", "pine", "poplar", "oak"}) {
    const World mature = Mature(species, 1);
    const World older = Stepped(mature, mature.age_days());
    const World oldest = Stepped(older, mature.age_days());
    EXPECT_LT(ShapeOf(oldest).height, 45) << species;
    EXPECT_LT(ShapeOf(oldest).height - ShapeOf(older).height, 0.15 * ShapeOf(mature).height)
        << species;
    EXPECT_GT(oldest.Measure().leaves(), mature.Measure().leaves() / 2) << species;
  }
}

TEST(TreeTest, ASeedlingFollowsTheEquations) {
  const World world = Plain(
      R"("node_number": 8, "internode_length": 0.1, "wander": 0, "initial_diameter": 0.01)", 1);
  ASSERT_EQ(GraphOf(world).nodes.size(), 8);
  EXPECT_THAT(GraphOf(world).nodes.tip(7), IsNear(Vec3{0, 0, 0.8F}, 1e-5));
  EXPECT_NEAR(GraphOf(world).nodes.radius[0], 0.01, 1e-6);  // The cube root of 8 is 2.
  EXPECT_NEAR(GraphOf(world).nodes.radius[7], 0.005, 1e-6);
}

// A two-year tree that keeps every branch.
World Sapling(const std::string& json) {
  return Plain(R"("wander": 0, "shedding_rate": 0, "crown_base": 0, "shade": 0, )" + json, 2);
}

Vec3 FirstDirection(const World& world, ShootId shoot) {
  return GraphOf(world).nodes.direction(Stem(world, shoot).at(0));
}

TEST(TreeTest, BudFateFollowsRateAcrotonyAndPattern) {
  EXPECT_EQ(Sapling(R"("budding_rate": 0.6)").Measure().shoots(), 1 + 4);
  EXPECT_EQ(Sapling(R"("budding_rate": 0.5, "leaf_number": 3)").Measure().shoots(), 1 + 15);
  EXPECT_NEAR(ShapeOf(Sapling(R"("budding_rate": 0.9, "acrotony": 1)")).bare_stem, 0.5, 1e-5);
  EXPECT_NEAR(ShapeOf(Sapling(R"("budding_rate": 0.9, "acrotony": 0.4)")).bare_stem, 0.2, 1e-5);

  const World world = Sapling(
      R"("budding_rate": 0.8, "proprioception": 1, "branching_angle": 90, "divergence_angle": 100)");
  EXPECT_NEAR(AngleDeg(FirstDirection(world, 1), UnitZ()), 90, 0.01);
  EXPECT_NEAR(AngleDeg(FirstDirection(world, 1), FirstDirection(world, 2)), 100, 0.01);
}

TEST(TreeTest, EpitonyChoosesTheSideOfABranch) {
  const auto rise = [](const char* epitony) {
    return ShapeOf(
               Plain(
                   absl::StrCat(
                       R"("proprioception": 1, "branching_angle": 80, "shedding_rate": 0, "crown_base": 0, "internode_length": 0.2, )",
                       R"("acrotony_weight": 0.05, "epitony_weight": 1, "epitony": )", epitony),
                   3))
        .mean_rise;
  };
  EXPECT_GT(rise("0"), rise("1") + 0.5);
}

TEST(TreeTest, WeakDominanceBranchesInTheSameYear) {
  // Equation 7: 10 pays for a node and leaves 4.5 each; those leave 1.75, which make one node more.
  const World world = Plain(R"("apical_dominance": 0, "shedding_rate": 0, "crown_base": 0)", 1);
  EXPECT_EQ(GraphOf(world).nodes.size(), 7);
  EXPECT_EQ(Stem(world).size(), 3);
}

TEST(TreeTest, ParametersMoveTheShapeAsThePaperReports) {
  const auto shape = [](const std::string& json) { return ShapeOf(Plain(json, 14)); };
  const auto ratio = [&](const std::string& json) {
    return shape(json).width / shape(json).height;
  };
  EXPECT_GT(ratio(R"("xylem_flow": 0.48)"), 1.5 * ratio(R"("xylem_flow": 0.7)"));
  EXPECT_GT(Plain(R"("shedding_rate": 0.1)", 14).Measure().nodes(),
            1.5 * Plain(R"("shedding_rate": 1.5)", 14).Measure().nodes());
  EXPECT_GT(shape(R"("gravitropism": 0.95)").mean_rise,
            shape(R"("gravitropism": 0.4)").mean_rise + 0.15);
  // Gamma and nu each decide how much beta counts.
  EXPECT_GT(shape(R"("gravitropism": 1, "lightsense": 0, "proprioception": 0.7)").mean_rise,
            shape(R"("gravitropism": 1, "lightsense": 0, "proprioception": 1)").mean_rise + 0.3);
  EXPECT_EQ(shape(R"("gravitropism": 1, "proprioception": 1)").mean_rise,
            shape(R"("gravitropism": 0, "proprioception": 1)").mean_rise);
  EXPECT_GT(shape(R"("gravitropism": 0.2, "lightsense": 0.9)").mean_rise,
            shape(R"("gravitropism": 0.2, "lightsense": 0)").mean_rise + 0.2);
}

TEST(TreeTest, FlowSplitsByEquationSixAndIsConserved) {
  const std::vector<tree::Node> nodes = {{}, {.parent = 0, .continues = 1}, {.parent = 0}};
  tree::Flow flow(nodes, 0.7F);
  flow.AddDemand(1, true, 2);
  flow.AddDemand(2, true, 3);
  flow.Solve();
  EXPECT_NEAR(2 * flow.Supply(1, true), 5 * 1.4 / (1.4 + 0.9), 1e-5);
  EXPECT_NEAR(2 * flow.Supply(1, true) + 3 * flow.Supply(2, true), 5, 1e-5);
}

TEST(TreeTest, ShadowsEqualEquationOneSummedDirectly) {
  v1::Light settings;
  FillPresets(settings);
  std::vector<ShadeSource> sources(60);
  const auto anywhere = [](Random random) {
    return Vec3{random.For(0).Uniform(-3, 3), random.For(1).Uniform(-3, 3),
                random.For(2).Uniform(0, 6)};
  };
  for (size_t i = 0; i < sources.size(); ++i) sources[i] = {anywhere(Random(i)), 9};
  const Obstacles none;
  const LightField field(LightSettings(settings), {Crown(sources)}, none);
  const LocalLight light = field.Around(0, std::vector<Vec3>{{-3, -3, 0}, {3, 3, 6}}).value();
  for (int i = 0; i < 200; ++i) {
    const Vec3 point = anywhere(Random(1000 + i));
    double shadow = 0;
    for (const auto& [position, weight] : sources) {
      const float dx = fabsf(floorf(2 * position.x) - floorf(2 * point.x));
      const float dy = fabsf(floorf(2 * position.y) - floorf(2 * point.y));
      const float dz = floorf(2 * position.z) - floorf(2 * point.z);
      if (dz >= 0 && dz <= 8 && dx <= dz && dy <= dz)
        shadow += weight * 0.016 * std::pow(1.15, -0.1 * (dx + dy + dz) * 50);
    }
    ASSERT_NEAR(light.At(point), std::max(0.0, 1 - shadow), 1e-5);
  }
}

TEST(TreeTest, AStandNarrowsTheCrownAndBaresTheStem) {
  for (const char* species : {"oak", "spruce"}) {
    // The first plant is the same tree in both.
    const std::string lone = absl::StrCat(R"({"species": ")", species, R"("})");
    std::vector<std::string> plantings = {lone};
    for (int i = 0; i < 6; ++i) {
      plantings.push_back(absl::StrCat(R"({"species": ")", species, R"(", "position": [)",
                                       3 * cosf(i * kPi / 3), ",", 3 * sinf(i * kPi / 3), ", 0]}"));
    }
    const Shape alone =
        ShapeOf(Stepped(FromScene(absl::StrCat(R"({"plantings": [)", lone, "]}")), 24 * kYear));
    const Shape crowded = ShapeOf(
        Stepped(FromScene(absl::StrCat(R"({"plantings": [)", absl::StrJoin(plantings, ","), "]}")),
                24 * kYear));
    EXPECT_LT(crowded.width, 0.85 * alone.width) << species;
    EXPECT_GT(crowded.bare_stem, 1.2 * alone.bare_stem) << species;
  }
}

TEST(TreeTest, AWallBlocksAndShades) {
  const World world =
      Plain("", 18, R"(, "obstacles": [{"box": {"center": [2.5, 0, 10], "size": [1, 40, 20]}}])");
  float mean_x = 0;
  for (size_t row = 0; row < GraphOf(world).nodes.size(); ++row) {
    ASSERT_LT(GraphOf(world).nodes.tip(row).x, 2);
    mean_x += GraphOf(world).nodes.tip(row).x / GraphOf(world).nodes.size();
  }
  EXPECT_LT(mean_x, -0.3);
  // A roof too high to touch only shades.
  const World roofed =
      Plain("", 10, R"(, "obstacles": [{"box": {"center": [0, 0, 20], "size": [25, 25, 1]}}])");
  EXPECT_LT(roofed.Measure().nodes(), 0.7 * Plain("", 10).Measure().nodes());
}

TEST(TreeTest, APollardedTreeSproutsFromTheCut) {
  World world = Stepped(FromScene(SpeciesScene("oak", 2)), 12 * kYear);
  Apply(world, R"({"prune_by_plane": {"point": [0, 0, 2], "normal": [0, 0, 1]}})");
  EXPECT_EQ(world.Measure().shoots(), 1);
  world = Stepped(World::Load(world.Save()).value(), 6 * kYear);
  EXPECT_GT(ShapeOf(world).height, 4.5);
  EXPECT_GT(world.Measure().leaves(), 300);
}

TEST(TreeTest, TheYearHasALeaflessWinterAndShootsExtendSmoothly) {
  World oak = Stepped(FromScene(SpeciesScene("oak", 1)), 6 * kYear);
  EXPECT_GT(oak.Measure().leaves(), 100);
  oak = Stepped(oak, 180);
  EXPECT_EQ(oak.Measure().leaves(), 0);
  EXPECT_EQ(oak.Describe(1)->stage(), v1::STAGE_DORMANT);
  EXPECT_GT(Stepped(FromScene(SpeciesScene("spruce", 1)), 6 * kYear + 180).Measure().leaves(), 100);
  const float start = ShapeOf(oak).height;
  for (int day = 0; day < 185; ++day) {
    const float before = ShapeOf(oak).height;
    oak = Stepped(oak, 1);
    ASSERT_NEAR(ShapeOf(oak).height, before, 0.02) << day;
  }
  EXPECT_GT(ShapeOf(oak).height, start + 0.3);
}

TEST(TreeTest, AMixedStandIsTheSameHoweverTimeIsCut) {
  World start = Stepped(
      FromScene(
          R"({"plantings": [{"mix": [["oak"], ["pine"], ["maple"]], "grid": {"count": 4, "spacing_m": 2}}]})"),
      400.3);
  Apply(
      start,
      R"({"add_plants": {"planting": {"mix": [["larch"], ["almond"]], "grid": {"count": 4, "spacing_m": 3}}}})");
  World world = start;
  for (int i = 0; i < 25; ++i) world = World::Load(Stepped(world, 87.6).Save()).value();
  EXPECT_TRUE(world.Save() == Stepped(start, 25 * 87.6).Save());
}

}  // namespace
}  // namespace sapwood::testing
