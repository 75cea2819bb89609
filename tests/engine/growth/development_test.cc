// How the phytomer model's parts work together over time.

#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

using enum PartKind;

// The mean and deviation of the lengths of 4,000 internodes drawn from `number`.
std::pair<double, double> LengthsDrawnFrom(const std::string& number) {
  const World world = Probe({"max_nodes=4000", "phyllochron_min=0.01",
                             "internode_length_min=0.0001", "internode_length_max=" + number},
                            41);
  double sum = 0;
  double squares = 0;
  for (const int row : Stem(world)) {
    sum += GraphOf(world).nodes.length[row] / 4000;
    squares += std::pow(GraphOf(world).nodes.length[row], 2) / 4000;
  }
  return {sum, std::sqrt(squares - sum * sum)};
}

auto HasMoments(double mean, double deviation) {
  return ::testing::Pair(::testing::DoubleNear(mean, 0.06 * deviation),
                         ::testing::DoubleNear(deviation, 0.05 * deviation));
}

TEST(DrawTest, DistributionsHaveTheirMoments) {
  EXPECT_THAT(LengthsDrawnFrom(R"({"uniform": [1, 3]})"), HasMoments(2, 2 / std::sqrt(12)));
  EXPECT_THAT(LengthsDrawnFrom(R"({"normal": [2, 0.3]})"), HasMoments(2, 0.3));
  const double mean = 2 * std::tgamma(1 + 1 / 1.5);
  EXPECT_THAT(LengthsDrawnFrom(R"({"weibull": [1.5, 2]})"),
              HasMoments(mean, std::sqrt(4 * std::tgamma(1 + 2 / 1.5) - mean * mean)));
}

TEST(DrawTest, TailsStayInRange) {
  const World world = Probe({"max_nodes=200", "phyllochron_min=0.01",
                             R"(internode.radius_initial={"normal": [0.001, 5]})"},
                            3);
  EXPECT_THAT(GraphOf(world).nodes.radius,
              ::testing::Each(::testing::AllOf(::testing::Gt(0), ::testing::Le(2))));
}

TEST(DrawTest, NodeFactorsAreInterpolated) {
  const World world =
      Probe({R"(internode_length_max={"constant": 0.1, "by_node": [[2, 1], [6, 3]]})"}, 10);
  std::vector<float> lengths;
  for (const int row : Stem(world)) lengths.push_back(GraphOf(world).nodes.length[row]);
  EXPECT_THAT(lengths, ::testing::Pointwise(::testing::FloatNear(1e-6),
                                            {.1, .1, .1, .15, .2, .25, .3, .3, .3, .3}));
}

TEST(DevelopmentTest, GirthNeverShrinks) {
  World world = Probe({"girth_area_factor=50", "starts_dormant=false", "time_to_senescence=30",
                       "time_to_dormancy_break=10"},
                      29);
  const float in_leaf = GraphOf(world).nodes.radius[0];
  world = Stepped(world, 5);
  EXPECT_TRUE(Rows(world, kLeaf).empty());
  EXPECT_GT(in_leaf, 0.005);
  EXPECT_EQ(GraphOf(world).nodes.radius[0], in_leaf);
}

TEST(DevelopmentTest, FruitSwellsAndThenRipens) {
  World world = Probe({"max_nodes=1", "internode.max_floral_buds_per_petiole=1",
                       "time_to_fruit_set=5", "time_to_fruit_maturity=20"},
                      5);
  float size = 0;
  for (int day = 0; day <= 20; ++day, world = Stepped(world, 1)) {
    const int fruit = Rows(world, kFruit).at(0);
    EXPECT_GT(GraphOf(world).organs.scale[fruit], size);
    size = GraphOf(world).organs.scale[fruit];
    EXPECT_EQ(GraphOf(world).organs.maturity[fruit] == 0, day <= 12) << day;
    EXPECT_EQ(GraphOf(world).organs.maturity[fruit] == 1, day == 20) << day;
  }
  EXPECT_FLOAT_EQ(size, 0.04F);
}

// The paper's redbud: which buds flower is known only once the shoot has stopped for the winter.
TEST(DevelopmentTest, DormancyRulesCountFromWhereTheTipEnded) {
  const Settings redbud = {
      "max_nodes=100",
      "max_nodes_per_season=8",
      "starts_dormant=false",
      "time_to_senescence=30",
      "time_to_dormancy_break=10",
      "growth_requires_dormancy=true",
      "flowers_require_dormancy=true",
      "time_to_flower_opening=1",
      "internode.max_floral_buds_per_petiole=1",
      "vegetative_bud_break_probability_min=1",
      R"(bud_rules=[{"stage": "dormancy", "from_tip": true, "last": 2, "floral": "remove"},
                                         {"stage": "dormancy", "from_tip": true, "first": 3, "vegetative": "remove"}])"};
  const World bare = Probe(redbud, 45);
  EXPECT_TRUE(Rows(bare, kLeaf).empty());
  ASSERT_EQ(Rows(bare, kFlower).size(), 5);
  for (const int row : Rows(bare, kPeduncle)) EXPECT_LT(GraphOf(bare).nodes.base[row].z, 0.55);
  const World leafy = Stepped(bare, 16);
  ASSERT_EQ(GraphOf(leafy).shoots.size(), 4);
  for (ShootId shoot = 1; shoot < 4; ++shoot)
    EXPECT_GT(GraphOf(leafy).nodes.base[Stem(leafy, shoot)[0]].z, 0.55);
}

TEST(DevelopmentTest, APerennialHasNoHiddenAgeLimit) {
  const World world = Probe({"max_nodes=1000", "max_nodes_per_season=2", "starts_dormant=false",
                             "time_to_senescence=200", "time_to_dormancy_break=165"},
                            365 * 300 - 1);
  EXPECT_EQ(Stem(world).size(), 600);
}

}  // namespace
}  // namespace sapwood::testing
