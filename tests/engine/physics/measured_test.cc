// Plants read from tables.
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "sapwood/v1/plant.pb.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

using ::testing::HasSubstr;

std::string SceneOf(const std::string& table) {
  return absl::StrCat(R"({"plantings": [{"file": {"content": ")", absl::Base64Escape(table),
                      R"("}}]})");
}

World Wilted(World world, double hours) {
  Apply(world, R"({"withhold": {}})");
  return Stepped(world, hours / 24);
}

constexpr const char* kFork =
    "ID,parentID,startX,startY,startZ,endX,endY,endZ,radius\n"
    "1,0,500,20,300,500,20,301,0.05\n"
    "2,1,500,20,301,500,20,302,0.04\n"
    "3,1,500,20,301,501,20,301.5,0.01\n";

TEST(MeasuredTest, ToolsAndSpreadsheetsReadAlike) {
  const World clean = FromScene(SceneOf(kFork));
  EXPECT_THAT(GraphOf(clean).nodes.tip(2), IsNear(Vec3{1, 0, 1.5F}, 1e-6));
  EXPECT_EQ(clean.Measure().shoots(), 2);
  for (const std::string& table :
       {"Scan 7\n\n" + absl::StrReplaceAll(kFork, {{",", ";"}, {".", ","}, {"\n", "\r\n"}}),
        std::string("Radius (mm)\tparent_id\tid\tstart.x\tstart.y\tstart.z\tend.x\tend.y\tend.z\n"
                    "10\t1\t3\t0\t0\t1\t1\t0\t1.5\n40\t1\t2\t0\t0\t1\t0\t0\t2\n50\t-"
                    "1\t1\t0\t0\t0\t0\t0\t1\n"),
        std::string("radius length start_1 start_2 start_3 axis_1 axis_2 axis_3 parent\n"
                    ".05 1 0 0 0 0 0 1 0\n.04 1 0 0 1 0 0 1 1\n.01 1.118034 0 0 1 .894427 0 "
                    ".447214 1\n")}) {
    const World world = FromScene(SceneOf(table));
    const Nodes& nodes = GraphOf(world).nodes;
    EXPECT_EQ(nodes.id, GraphOf(clean).nodes.id);
    EXPECT_EQ(nodes.radius, GraphOf(clean).nodes.radius);
    EXPECT_THAT(nodes.tip(2), IsNear(Vec3{1, 0, 1.5F}, 1e-5));
  }
}

TEST(MeasuredTest, BrokenTablesAreRefusedByLine) {
  const auto error = [](const std::string& from, const std::string& to) {
    return SceneError(SceneOf(absl::StrReplaceAll(kFork, {{from, to}})));
  };
  EXPECT_THAT(error("\n1,0,", "\n1,2,"), HasSubstr("line 2: id 1 is its own ancestor"));
  EXPECT_THAT(error("\n3,1,", "\n3,8,"), HasSubstr("line 4: the parent, 8, is missing"));
  EXPECT_THAT(error("0.04", "0"), HasSubstr("line 3: the radius is 0"));
  EXPECT_THAT(error("\n3,1,", "\n2,1,"), HasSubstr("line 4: id 2 is already on line 3"));
  EXPECT_THAT(error("301.5", "nan"), HasSubstr("line 4: \"endZ\" is \"nan\""));
  EXPECT_THAT(error(",301.5,0.01", ""), HasSubstr("line 4"));
  const std::string vertices = "verts 3\n0,0,0,0,.1,0\n1,0,0,1,.1,0\n2,0,1,1,.1,1\n";
  EXPECT_EQ(SceneError(SceneOf(vertices + "edges 2\n2,1\n0,1\n")), "");
  EXPECT_THAT(SceneError(SceneOf(vertices + "edges 3\n2,1\n0,1\n0,2\n")),
              HasSubstr("closes a cycle"));
  EXPECT_THAT(SceneError(SceneOf(vertices + "edges 2\n0,1\n")), HasSubstr("line 5"));
  EXPECT_THAT(SceneError(SceneOf(vertices + "edges 1\n0,1\n")), HasSubstr("line 4: no edges join"));
}

// A 0.6 m stem cut into `count` segments, with a leaf every 0.1 m.
std::string StemTable(int count) {
  std::string table = "plant,id,parent,shoot,kind,x0,y0,z0,x1,y1,z1,radius,water\n";
  for (int i = 0; i < count; ++i) {
    const double top = 0.6 * (i + 1) / count;
    absl::StrAppend(&table, "1,", 2 * i, ",", i == 0 ? -1 : 2 * i - 2, ",0,stem,0,0,",
                    0.6 * i / count, ",0,0,", top, ",0.0015,1\n");
    if ((i + 1) % (count / 6) == 0)
      absl::StrAppend(&table, "1,", 2 * i + 1, ",", 2 * i, ",0,leaf,0,0,", top, ",0.1,0,", top,
                      ",0,1\n");
  }
  return table;
}

TEST(MeasuredTest, TheHalfLifeDoesNotDependOnHowFinelyAStemIsCut) {
  const auto half_life = [](int count) {
    World world = Wilted(FromScene(SceneOf(StemTable(count))), 0);
    const double half = world.Measure().leaf_water() / 2;
    for (int hours = 0;; ++hours) {
      const double before = world.Measure().leaf_water();
      world = Stepped(world, 1.0 / 24);
      const double after = world.Measure().leaf_water();
      if (after < half) return hours + (before - half) / (before - after);
    }
  };
  const double coarse = half_life(12);
  EXPECT_NEAR(half_life(24) / coarse, 1, 0.02);
  RecordProperty("hours", absl::StrCat(coarse, " ", half_life(24)));
}

TEST(MeasuredTest, ThePapersPlantsWiltAndAScanBends) {
  if (SharedFile("qsm/simpleforest.csv").empty()) GTEST_SKIP() << "no ../shared/data";
  for (const auto& [name, segments] :
       {std::pair{"plant002", 299}, {"teaser-plant-with-veins", 2844}, {"output_plant", 1953}}) {
    const World fresh = FromScene(SceneOf(SharedFile(absl::StrCat("wilting/", name, ".txt"))));
    ASSERT_EQ(fresh.Measure().nodes(), segments);
    const World wilted = Wilted(fresh, 72);
    float drop = 0;
    for (int row = 0; row < segments; ++row)
      drop += (GraphOf(fresh).nodes.tip(row).z - GraphOf(wilted).nodes.tip(row).z) / segments;
    EXPECT_GT(drop, 0.04 * fresh.Measure().height_m()) << name;
    EXPECT_LT(drop, fresh.Measure().height_m()) << name;
  }
  const World scan = FromScene(SceneOf(SharedFile("qsm/simpleforest.csv")));
  EXPECT_EQ(scan.Measure().nodes(), 1149);
  EXPECT_THAT(GraphOf(scan).nodes.tip(1), IsNear(Vec3{0.009945F, 0.004754F, 0.100519F}, 1e-6));
  EXPECT_NEAR(Wilted(scan, 72).Measure().height_m(), scan.Measure().height_m(), 0.002);
  World pulled = World::Load(scan.Save()).value();
  Apply(pulled, R"({"pull": {"plant_id": 1, "part_id": 30, "force": [200, 0, 0]}})");
  EXPECT_GT(GraphOf(pulled).nodes.tip(30).x, GraphOf(scan).nodes.tip(30).x + 0.005);
}

}  // namespace
}  // namespace sapwood::testing
