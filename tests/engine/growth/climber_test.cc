// How climbers grow and are guided.
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "engine/core/executor.h"
#include "engine/environment/obstacles.h"
#include "sapwood/v1/plant.pb.h"
#include "sapwood/v1/shape.pb.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

// A 3 m wall of two triangles a side, with an inner and an outer corner on each hand.
std::string Zigzag() {
  const std::vector<std::pair<float, float>> feet = {{-3, 0},      {-0.5F, 0}, {-0.5F, 0.5F},
                                                     {0.5F, 0.5F}, {0.5F, 0},  {3, 0}};
  std::vector<float> vertices;
  std::vector<int> indices;
  for (int i = 0; i < std::ssize(feet); ++i) {
    vertices.insert(vertices.end(),
                    {feet[i].first, feet[i].second, 0, feet[i].first, feet[i].second, 3});
    if (i > 0)
      indices.insert(indices.end(), {2 * i - 2, 2 * i - 1, 2 * i, 2 * i - 1, 2 * i, 2 * i + 1});
  }
  return absl::StrCat(R"(, "obstacles": [{"mesh": {"vertices": [)", absl::StrJoin(vertices, ","),
                      R"(], "indices": [)", absl::StrJoin(indices, ","), "]}}]");
}

World Grown(const std::string& species, int seed, double days, const std::string& extra = "") {
  return Stepped(FromScene(SpeciesScene(species, seed, extra)), days);
}

std::vector<Vec3> StemTips(const World& world) {
  std::vector<Vec3> tips;
  for (const int row : Rows(world, PartKind::kStem)) tips.push_back(GraphOf(world).nodes.tip(row));
  return tips;
}

int CountNear(const World& world, Vec3 center, float radius) {
  return static_cast<int>(
      std::ranges::count_if(StemTips(world), [=](Vec3 p) { return Length(p - center) < radius; }));
}

TEST(ClimberTest, IvyClimbsRoundCornersAndNeverThroughAWall) {
  ParallelFor(10, [](size_t seed) {
    const World world = Grown("ivy", seed, 730, Zigzag());
    const Obstacles wall =
        Obstacles::Create({{0, std::make_shared<v1::Obstacle>(), world.View().obstacles[0].mesh}},
                          {})
            .value();
    const Nodes& nodes = GraphOf(world).nodes;
    float near = 0;
    float all = 0;
    for (size_t row = 0; row < nodes.size(); ++row) {
      ASSERT_FALSE(wall.Cast(nodes.base[row], nodes.direction(row), nodes.length[row]));
      ASSERT_GT(nodes.tip(row).z, 0);
      if (nodes.kind[row] != PartKind::kStem) continue;
      all += nodes.length[row];
      near += wall.Nearest(nodes.tip(row), 0.1F) ? nodes.length[row] : 0;
    }
    EXPECT_GT(near / all, 0.9);
    EXPECT_GT(world.Measure().height_m(), 2.9);
    EXPECT_GT(world.Measure().width_m(), 1.5);
  });
}

TEST(ClimberTest, ASeedInsideASolidMovesOutAndOneFarOffSeeksIt) {
  const auto box = [](const char* center) {
    return absl::StrCat(R"(, "obstacles": [{"box": {"size": [1, 1, 3], "center": )", center, "}}]");
  };
  const World inside = Grown("ivy", 1, 300, box("[0, 0, 1.5]"));
  for (const Vec3 tip : StemTips(inside))
    ASSERT_TRUE(Max(fabsf(tip.x), fabsf(tip.y)) > 0.5 || tip.z > 3);
  EXPECT_GT(inside.Measure().height_m(), 2);
  EXPECT_GT(Grown("ivy", 1, 500, box("[2, -1, 1.5]")).Measure().height_m(), 2);
}

TEST(ClimberTest, AHopWindsClockwiseUpItsPoleAndAHangingIvyTrails) {
  const World hop = Grown("hop", 1, 130);
  float turned = 0;
  const Nodes& nodes = GraphOf(hop).nodes;
  for (const int row : Stem(hop)) {
    const Vec3 from = nodes.base[row] - Vec3{0, 0.08F, nodes.base[row].z};
    const Vec3 to = nodes.tip(row) - Vec3{0, 0.08F, nodes.tip(row).z};
    if (nodes.tip(row).z < 3) turned += atan2f(Cross(from, to).z, Dot(from, to));
  }
  EXPECT_LT(turned / (2 * kPi), -6);
  EXPECT_GT(hop.Measure().height_m(), 3.5);
  EXPECT_GT(hop.Measure().fruit(), 50);

  const World trailing = Grown("hanging_ivy", 1, 200);
  EXPECT_NEAR(GraphOf(trailing).origin.z, 1.58, 0.01);
  EXPECT_LT(std::ranges::min(StemTips(trailing), {}, &Vec3::z).z, 1.1);
}

TEST(ClimberTest, GrowthFavoursTheLitSide) {
  for (const int azimuth : {-20, -160}) {
    for (int seed = 0; seed < 3; ++seed) {
      const std::vector<Vec3> tips = StemTips(
          Grown("ivy", seed, 250,
                absl::StrCat(R"(, "sun": {"elevation_deg": 30, "azimuth_deg": )", azimuth, "}")));
      const auto lit =
          std::ranges::count_if(tips, [azimuth](Vec3 p) { return p.x * (azimuth + 90) > 0; });
      EXPECT_GT(lit, 0.65 * tips.size());
    }
  }
}

TEST(ClimberTest, PaintIsCoveredOrLeftBare) {
  const Vec3 wanted{1.3F, 0.1F, 0.6F};
  const Vec3 forbidden{0, 0.1F, 1.6F};
  for (int seed = 0; seed < 3; ++seed) {
    const World plain = Grown("ivy", seed, 300);
    const World painted = Grown(
        "ivy", seed, 300,
        R"(, "paint": [{"center": [1.3, 0.1, 0.6], "radius_m": 0.3}, {"center": [0, 0.1, 1.6], "radius_m": 0.4, "strength": -1}])");
    EXPECT_GT(CountNear(painted, wanted, 0.3F), 60);  // As dense as any ivy.
    EXPECT_GT(CountNear(painted, wanted, 0.3F), 2 * CountNear(plain, wanted, 0.3F));
    EXPECT_EQ(CountNear(painted, forbidden, 0.4F), 0);
    EXPECT_GT(CountNear(plain, forbidden, 0.4F), 30);
  }
}

TEST(ClimberTest, PaintOrAnEditStartsAShootOnAGrownStem) {
  const World lone = Stepped(
      FromScene(
          R"({"plantings": [{"species": "ivy", "overrides": [{"path": "branching_probability", "value": "0"}]}]})"),
      150);
  ASSERT_EQ(Stepped(lone, 30).Measure().shoots(), 1);
  const int row = Stem(lone)[15];
  const Vec3 beside = GraphOf(lone).nodes.tip(row) + UnitX() * 0.25F;
  for (const std::string& edit :
       {absl::StrCat(R"({"paint": {"dabs": [{"center": [)", beside.x, ",", beside.y, ",", beside.z,
                     "]}]}}"),
        absl::StrCat(R"({"start_branch": {"plant_id": 1, "direction": [1, 0, 0], "part_id": )",
                     GraphOf(lone).nodes.id[row], "}}")}) {
    World world = lone;
    Apply(world, edit);
    EXPECT_EQ(Stepped(world, 30).Measure().shoots(), 2);
    EXPECT_GT(CountNear(Stepped(world, 30), beside, 0.15F), CountNear(lone, beside, 0.15F));
  }
}

TEST(ClimberTest, ItIsTheSameHoweverTimeIsCutAndRootsAndRegrows) {
  const World start = FromScene(SpeciesScene("virginia_creeper", 3, R"(, "soil": {})"));
  World cut = start;
  for (const double days : {0.25, 7.0, 31.5, 2.25, 59.0})
    cut = World::Load(Stepped(cut, days).Save()).value();
  EXPECT_TRUE(cut.Save() == Stepped(start, 100).Save());
  EXPECT_GT(cut.Measure().root_length_m(), 0.3);
  Apply(cut, R"({"prune_by_plane": {"point": [0, 0, 0.3], "normal": [0, 0, 1]}})");
  EXPECT_GT(Stepped(cut, 60).Measure().height_m(), 0.6);
}

}  // namespace
}  // namespace sapwood::testing
