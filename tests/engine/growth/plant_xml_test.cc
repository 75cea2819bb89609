#include <nlohmann/json.hpp>

#include "absl/strings/str_replace.h"
#include "sapwood/v1/plant.pb.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

using enum PartKind;
using ::testing::HasSubstr;

// A seedling with only the tags that the paper's Listing 4 has, and a branch.
constexpr const char* kSeedling = R"(<helios>
<plant_instance ID="0">
<base_position> 1 2 0 </base_position>
<plant_age> 3 </plant_age>
<shoot ID="0">
<shoot_type_label> unifoliate </shoot_type_label>
<parent_shoot_ID> -1 </parent_shoot_ID>
<parent_node_index> 0 </parent_node_index>
<parent_petiole_index> 0 </parent_petiole_index>
<base_rotation> 30 90 0 </base_rotation>
<phytomer><internode>
<internode_length>0.02</internode_length>
<internode_radius>0.001</internode_radius>
<internode_pitch>0</internode_pitch>
<phyllotactic_angle>200</phyllotactic_angle>
<petiole>
<petiole_length>0.01</petiole_length><petiole_radius>0.001</petiole_radius>
<petiole_pitch>60</petiole_pitch><petiole_curvature>0</petiole_curvature>
<leaflet_scale>1</leaflet_scale>
<leaf><leaf_scale>0.03</leaf_scale><leaf_pitch>0</leaf_pitch>
<leaf_yaw>0</leaf_yaw><leaf_roll>0</leaf_roll></leaf>
</petiole>
</internode></phytomer>
</shoot>
<shoot ID="1">
<shoot_type_label>trifoliate</shoot_type_label>
<parent_shoot_ID>0</parent_shoot_ID>
<parent_node_index>0</parent_node_index>
<parent_petiole_index>0</parent_petiole_index>
<base_rotation>0 0 90</base_rotation>
<phytomer><internode>
<internode_length>0.04</internode_length><internode_radius>0.002</internode_radius>
<internode_pitch>0</internode_pitch><phyllotactic_angle>0</phyllotactic_angle>
</internode></phytomer>
</shoot>
</plant_instance>
</helios>
)";

World Read(const std::string& xml, const std::string& species = "") {
  absl::StatusOr<World> world = FromXml(xml, species);
  if (!world.ok()) throw std::runtime_error(world.status().ToString());
  return *std::move(world);
}

std::string ErrorAfter(const char* from, const char* to) {
  return std::string(
      FromXml(absl::StrReplaceAll(kSeedling, {{from, to}}), "bean").status().message());
}

// The furthest that the end of any part lies from the same part of `other`.
float GreatestMove(const PlantGraph& graph, const PlantGraph& other) {
  if (graph.nodes.id != other.nodes.id || graph.organs.id != other.organs.id) return INFINITY;
  float most = 0;
  for (size_t i = 0; i < graph.nodes.size(); ++i) {
    most = std::max({most, Length(graph.nodes.tip(i) - other.nodes.tip(i)),
                     std::abs(graph.nodes.radius[i] - other.nodes.radius[i])});
  }
  for (size_t i = 0; i < graph.organs.size(); ++i)
    most = Max(most, Length(graph.organs.tip(i) - other.organs.tip(i)));
  return most;
}

std::string WithoutAdditions(const std::string& xml) {
  return absl::StrReplaceAll(xml, {{"<sapwood_", "<other_"}, {"</sapwood_", "</other_"}});
}

TEST(PlantXmlTest, AnglesGiveThePlacesWorkedOutByHand) {
  const World world = Read(kSeedling, "bean");
  const PlantGraph& graph = GraphOf(world);
  // Pitched 30 degrees towards -y, then turned a quarter about the vertical.
  const Vec3 direction{0.5F, 0, sqrtf(0.75F)};
  EXPECT_THAT(graph.nodes.tip(Stem(world, 1)[0]), IsNear(Vec3{1, 2, 0} + direction * 0.06F, 1e-6));
  EXPECT_THAT(graph.organs.tip(0), IsNear(Vec3{1.04F, 2, 0} + direction * 0.02F, 1e-6));
  EXPECT_EQ(world.mature_age_days(), 0);
  EXPECT_EQ(world.Describe(1)->age_days(), 3);
}

TEST(PlantXmlTest, AnImportedPlantGrowsOn) {
  const World world = Stepped(Read(kSeedling, "bean"), 65);
  EXPECT_GT(world.Measure().leaves(), 20);
  EXPECT_GT(world.Measure().fruit(), 0);
}

TEST(PlantXmlTest, EncodingsLineEndsAndCommentsMakeNoDifference) {
  const std::string plain = kSeedling;
  std::string little = "\xFF\xFE";
  std::string big;
  for (const char c : plain) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& variant :
       {"\xEF\xBB\xBF" + plain, little, big, absl::StrReplaceAll(plain, {{"\n", "\r\n"}}),
        "<?xml version='1.0' encoding='ISO-8859-1'?><!-- \xE9 -->" + plain,
        absl::StrReplaceAll(plain, {{"0.02", "0.0<!-- 7 -->2"}})}) {
    EXPECT_EQ(Read(variant, "bean").Save(), Read(plain, "bean").Save());
  }
}

TEST(PlantXmlTest, MistakesAreRefusedWithTheirLine) {
  EXPECT_THAT(ErrorAfter("0.02", "two"), HasSubstr("line 12: <internode_length> is \"two\""));
  EXPECT_THAT(ErrorAfter("0.02", ""), HasSubstr("line 12: <internode_length> is \"\""));
  EXPECT_THAT(ErrorAfter("0.02", "nan"), HasSubstr("line 12"));
  EXPECT_THAT(ErrorAfter("0.02", "-0.02"),
              HasSubstr("line 12: <internode_length> is -0.02; it must be from 0"));
  EXPECT_THAT(ErrorAfter("0.02", "0,02"), HasSubstr("a point for decimals"));
  EXPECT_THAT(ErrorAfter("<internode_radius>0.001</internode_radius>", ""),
              HasSubstr("line 11: <internode> lacks <internode_radius>"));
  EXPECT_THAT(ErrorAfter("30 90 0", "30 90"), HasSubstr("line 10: <base_rotation> has 2 values"));
  EXPECT_THAT(ErrorAfter("ID>0<", "ID>7<"),
              HasSubstr("line 27: shoot 1 has parent 7, which is missing"));
  EXPECT_THAT(
      ErrorAfter("> -1 <", ">1<"),
      HasSubstr("line 7: shoot 0 has parent 1, which does not come before it; that is a cycle"));
  EXPECT_THAT(ErrorAfter("node_index>0", "node_index>4"),
              HasSubstr("line 28: shoot 1 starts at node 4 of shoot 0, which has 1"));
  EXPECT_THAT(ErrorAfter("shoot ID=\"1\"", "shoot ID=\"0\""),
              HasSubstr("line 25: another <shoot> has the same ID"));
  EXPECT_THAT(ErrorAfter(">trifoliate", ">trifolate"), HasSubstr("the nearest is \"trifoliate\""));
  EXPECT_THAT(std::string(FromXml(kSeedling).status().message()),
              HasSubstr("does not say its species"));
}

TEST(PlantXmlTest, EveryTruncationIsRefused) {
  const std::string xml = kSeedling;
  for (size_t size = 0; size + 1 < xml.size(); ++size) {
    EXPECT_THAT(std::string(FromXml(xml.substr(0, size), "bean").status().message()),
                HasSubstr("line "))
        << size;
  }
}

TEST(PlantXmlTest, EntitiesAreNotResolved) {
  const std::string xml = R"(<!DOCTYPE helios [<!ENTITY size "0.02">]>)" +
                          absl::StrReplaceAll(kSeedling, {{"0.02", "&size;"}});
  EXPECT_THAT(std::string(FromXml(xml, "bean").status().message()), HasSubstr("is \"&size;\""));
}

TEST(PlantXmlTest, HeliosFilesGiveTheirCountsAndTips) {
  if (SharedFile("helios/bean.xml").empty()) GTEST_SKIP() << "../shared/data is absent";
  const std::vector<std::pair<std::string, float>> files = {
      {"bean", 0.01},       {"bean_pods", 0.01}, {"tomato", 0.01}, {"maize", 0.01},
      {"strawberry", 0.01}, {"almond", 0.04},    {"apple", 0.04},  {"grapevine_VSP", 0.04}};
  for (const auto& [name, tolerance] : files) {
    SCOPED_TRACE(name);
    const auto expected = nlohmann::json::parse(SharedFile("helios/" + name + ".expected.json"));
    const absl::StatusOr<World> world =
        FromXml(SharedFile("helios/" + name + ".xml"), expected["species"]);
    EXPECT_TRUE(world.ok()) << world.status();
    if (!world.ok()) continue;
    EXPECT_EQ(world->Measure().shoots(), expected["shoots"]);
    EXPECT_EQ(world->Measure().phytomers(), expected["phytomers"]);
    EXPECT_EQ(world->Measure().leaves(), expected["leaves"]);
    float worst = 0;
    for (const auto& [id, tip] : expected["shoot_tips"].items()) {
      worst = Max(worst, Length(GraphOf(*world).nodes.tip(Stem(*world, std::stoi(id)).back()) -
                                Vec3{tip[0], tip[1], tip[2]}));
    }
    EXPECT_LE(worst, tolerance);
    RecordProperty(name + "_worst_tip_mm", std::to_string(1000 * worst));
    EXPECT_LT(GreatestMove(GraphOf(*world), GraphOf(Read(*world->ToPlantXml({1})))), 1e-5);
    EXPECT_NE(GraphOf(Stepped(*world, tolerance > 0.02 ? 400 : 30)).next_part_id,
              GraphOf(*world).next_part_id);
  }
}

TEST(PlantXmlTest, TenRoundTripsMoveNothing) {
  for (const auto& [name, days] :
       {std::pair{"bean", 55}, {"tomato", 70}, {"maize", 80}, {"almond", 600}}) {
    const World original = Stepped(FromScene(SpeciesScene(name, 3)), days);
    World world = original;
    for (int trip = 0; trip < 10; ++trip) world = Read(*world.ToPlantXml({1}));
    EXPECT_LT(GreatestMove(GraphOf(original), GraphOf(world)), 1e-4) << name;
    // Buds and stages came too, so it goes on to make the same parts.
    const v1::Measures grown = Stepped(original, 30).Measure();
    const v1::Measures imported = Stepped(world, 30).Measure();
    EXPECT_EQ(imported.nodes(), grown.nodes()) << name;
    EXPECT_EQ(imported.fruit(), grown.fruit()) << name;
    EXPECT_NEAR(imported.height_m(), grown.height_m(), 1e-3) << name;
  }
}

TEST(PlantXmlTest, TheTagsThatHeliosReadsHoldEveryStem) {
  const World original = Stepped(FromScene(SpeciesScene("tomato", 5)), 70);
  const World plain = Read(WithoutAdditions(*original.ToPlantXml({1})), "tomato");
  ASSERT_EQ(GraphOf(plain).shoots.size(), GraphOf(original).shoots.size());
  for (const ShootId shoot : GraphOf(original).shoots.id) {
    EXPECT_THAT(GraphOf(plain).nodes.tip(Stem(plain, shoot).back()),
                IsNear(GraphOf(original).nodes.tip(Stem(original, shoot).back()), 1e-5));
  }
  EXPECT_NEAR(plain.Measure().leaf_area_m2(), original.Measure().leaf_area_m2(),
              0.1 * original.Measure().leaf_area_m2());
}

TEST(PlantXmlTest, KeepsAUsersOwnSpeciesAndAPrunedShape) {
  World world = Probe({"name=a<b>&\"c\"", "storage_root={}", "leaf.leaves_per_petiole=5",
                       "vegetative_bud_break_probability_min=1"},
                      30);
  Apply(world, R"({"prune_by_plane": {"point": [0.03, 0, 0.7], "normal": [1, 0, 1]}})");
  const World copy = Read(*world.ToPlantXml({1}));
  EXPECT_EQ(copy.Describe(1)->species(), "a<b>&\"c\"");
  EXPECT_LT(GreatestMove(GraphOf(world), GraphOf(copy)), 1e-5);
}

}  // namespace
}  // namespace sapwood::testing
