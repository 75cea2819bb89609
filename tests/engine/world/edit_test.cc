#include "absl/strings/str_cat.h"
#include "sapwood/v1/plant.pb.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

using enum PartKind;
using ::testing::HasSubstr;

std::string PrunePart(PartId id) {
  return absl::StrCat(R"({"prune": {"plant_id": 1, "part_id": )", id, "}}");
}

TEST(PruneTest, TakesAllAboveAndKeepsTheOtherIds) {
  World world = Probe({}, 30);
  const PlantGraph before = GraphOf(world);
  EXPECT_THAT(Apply(world, PrunePart(before.nodes.id[Stem(world)[6]])),
              HasSubstr(R"("removed_nodes": 8, "removed_organs": 4)"));
  const Nodes& nodes = GraphOf(world).nodes;
  for (size_t row = 0; row < nodes.size(); ++row)
    EXPECT_EQ(nodes.tip(row), before.nodes.tip(before.FindNode(nodes.id[row])));

  world = Stepped(world, 30);
  EXPECT_EQ(Stem(world).size(), 6);
  ASSERT_EQ(GraphOf(world).shoots.size(), 3);
  EXPECT_NEAR(GraphOf(world).nodes.base[Stem(world, 1)[0]].z, 0.5, 1e-5);
  EXPECT_NEAR(GraphOf(world).nodes.base[Stem(world, 2)[0]].z, 0.6, 1e-5);
  EXPECT_GE(GraphOf(world).nodes.id[Stem(world, 1)[0]], before.next_part_id);
}

TEST(PruneTest, OneBranchDoesNotChangeAnother) {
  const Settings wandering = {"main.vegetative_bud_break_probability_min=1", "side.tortuosity=50",
                              "side.max_nodes=20", "regrowth_buds=0"};
  World pruned = Probe(wandering, 30);
  Apply(pruned, R"({"prune": {"plant_id": 1, "shoot_id": 3}})");
  pruned = Stepped(pruned, 30);
  const World whole = Probe(wandering, 60);
  EXPECT_TRUE(Stem(pruned, 3).empty());
  EXPECT_EQ(GraphOf(pruned).nodes.tip(Stem(pruned, 7).back()),
            GraphOf(whole).nodes.tip(Stem(whole, 7).back()));
}

TEST(PruneTest, APlaneLeavesNothingPastItAndTheTreeRegrows) {
  World world = Stepped(FromScene(SpeciesScene("almond", 4)), 1000);
  Apply(world, R"({"prune_by_plane": {"point": [0, 0, 1.5], "normal": [0, 0, 1]}})");
  for (size_t row = 0; row < GraphOf(world).nodes.size(); ++row)
    ASSERT_LE(GraphOf(world).nodes.tip(row).z, 1.5);
  EXPECT_GT(Stepped(world, 400).Measure().height_m(), 1.7);
}

TEST(PruneTest, CuttingAtTheBaseLeavesAnEmptyPlant) {
  World world = Probe({"storage_root={}"}, 5);
  Apply(world, R"({"prune": {"plant_id": 1, "shoot_id": 0}})");
  EXPECT_EQ(World::Load(Stepped(world, 50).Save())->Measure().nodes(), 0);
}

TEST(EditTest, LeavesAndFruitAreTakenByHeightAndRipeness) {
  World world = Probe({"internode.max_floral_buds_per_petiole=1", "time_to_fruit_set=0",
                       "time_to_fruit_maturity=10"},
                      13);
  Apply(world, R"({"remove_leaves": {"below_m": 0.35}})");
  EXPECT_EQ(world.Measure().leaves(), 7);
  EXPECT_EQ(Rows(world, kPetiole).size(), 7);
  Apply(world, R"({"harvest": {"min_maturity": 1}})");
  EXPECT_EQ(world.Measure().fruit(), 6);
  Apply(world, R"({"harvest": {}})");
  EXPECT_EQ(Stepped(world, 20).Measure().fruit(), 0);
}

TEST(EditTest, APlantBuiltByHandGrowsOn) {
  World world = Probe({}, 0);
  EXPECT_THAT(
      Apply(
          world,
          R"({"add_plants": {"planting": {"species": "probe", "empty": true, "position": [5, 0, 0]}}})"),
      HasSubstr("[2]"));
  Apply(world, R"({"remove_plant": {"plant_id": 1}})");
  EXPECT_EQ(world.Measure().nodes(), 0);
  Apply(
      world,
      R"({"add_shoot": {"plant_id": 2, "phytomers": {"count": 2, "internode_length_m": 0.25, "bare": true}}})");
  Apply(
      world,
      R"({"append_phytomers": {"plant_id": 2, "shoot_id": 0, "phytomers": {"internode_radius_m": 0.02}}})");
  EXPECT_THAT(
      Apply(
          world,
          R"({"add_shoot": {"plant_id": 2, "parent_node_id": 0, "shoot_type": "side", "pitch_deg": 90, "yaw_deg": 90}})"),
      HasSubstr(R"("shoot_id": 1)"));

  EXPECT_THAT(GraphOf(world).nodes.tip(Stem(world)[2]), IsNear(Vec3{5, 0, 0.6F}, 1e-5));
  EXPECT_FLOAT_EQ(GraphOf(world).nodes.radius[Stem(world)[2]], 0.02F);
  EXPECT_THAT(GraphOf(world).nodes.tip(Stem(world, 1)[0]), IsNear(Vec3{5, 0.1F, 0.25F}, 1e-5));
  EXPECT_EQ(world.Measure().leaves(), 2);
  world = Stepped(world, 15);
  EXPECT_EQ(Stem(world, 0).size(), 10);
  EXPECT_EQ(Stem(world, 1).size(), 3);
  EXPECT_EQ(world.Describe(2)->shoots(1).parent_shoot_id(), 0);
  EXPECT_EQ(world.Describe(2)->shoots(1).type(), "side");
}

TEST(EditTest, NewParametersApplyToNewGrowthOnly) {
  World world = Probe({"internode.max_floral_buds_per_petiole=1"}, 15);
  Apply(
      world,
      R"({"set_parameters": {"overrides": [{"path": "max_nodes", "value": "12"}, {"path": "internode_length_max", "value": "0.3"},
                                                    {"path": "time_to_flower_opening", "value": "5"}]}})");
  world = Stepped(world, 5);
  EXPECT_NEAR(GraphOf(world).nodes.tip(Stem(world).back()).z, 1.6, 1e-5);
  EXPECT_EQ(world.Measure().flowers(), 12);
}

TEST(EditTest, ObstaclesAndAttractionsComeAndGo) {
  World world = Probe({"max_nodes=30"}, 1);
  EXPECT_THAT(
      Apply(world, R"({"add_obstacle": {"box": {"center": [0, 0, 1], "size": [20, 20, 0.2]}}})"),
      HasSubstr(R"("obstacle_id": 1)"));
  EXPECT_LT(Stepped(World::Load(world.Save()).value(), 30).Measure().height_m(), 0.92);
  Apply(world, R"({"remove_obstacle": {"obstacle_id": 1}})");
  EXPECT_GT(Stepped(world, 30).Measure().height_m(), 2.9);
  Apply(world,
        R"({"set_attractions": {"attractions": [{"points": [[5, 0, 2]], "distance_m": 9}]}})");
  EXPECT_GT(Stepped(world, 30).Measure().width_m(), 2);
}

TEST(EditTest, MistakesNameTheirCauseAndChangeNothing) {
  World world = Probe({}, 5);
  const WorldBlobs before = world.Save();
  const auto set = [&](const std::string& path, const std::string& value) {
    return EditError(
        world,
        R"({"set_parameters": {"overrides": [{"path": "max_nodes", "value": "3"}, {"path": ")" +
            path + R"(", "value": ")" + value + R"("}]}})");
  };
  EXPECT_THAT(set("phylochron_min", "1"), HasSubstr("the nearest is \"phyllochron_min\""));
  EXPECT_THAT(set("leaf.pich", "1"), HasSubstr("the nearest is \"leaf.pitch\""));
  EXPECT_THAT(set("phyllochron_min", "nan"),
              HasSubstr("phyllochron_min is nan; it must be from 0.01 to 10000 days"));
  EXPECT_THAT(set("phyllochron_min", "-2"), HasSubstr("is -2"));
  EXPECT_THAT(set("phyllochron_min", "soon"), HasSubstr("is \"soon\"; it must be a number"));
  EXPECT_THAT(set("leaf.prototype", "leef"), HasSubstr("the nearest is \"leaf\""));
  EXPECT_THAT(EditError(world, PrunePart(999)), HasSubstr("plant 1 has no part 999"));
  EXPECT_THAT(EditError(world, R"({"remove_plant": {"plant_id": 9}})"),
              HasSubstr("there is no plant 9"));
  EXPECT_THAT(EditError(world, R"({"add_plants": {"planting": {"species": "Tomatoe"}}})"),
              HasSubstr("the nearest is \"tomato\""));
  EXPECT_THAT(EditError(world, R"({"add_shoot": {"plant_id": 1, "parent_node_id": 1}})"),
              HasSubstr("no stem segment 1"));
  EXPECT_THAT(EditError(world, R"({"prune_by_plane": {}})"), HasSubstr("normal has no length"));
  EXPECT_THAT(EditError(world, "{}"), HasSubstr("names no change"));
  EXPECT_EQ(world.Save(), before);
}

}  // namespace
}  // namespace sapwood::testing
