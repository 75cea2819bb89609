// Reproducibility, limits and saving.
#include "engine/core/executor.h"
#include "engine/core/random.h"
#include "sapwood/storage/v1/world.pb.h"
#include "sapwood/v1/plant.pb.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

using ::testing::HasSubstr;

// Leaves are shed, flowers fall, plants sense each other and meet an obstacle.
constexpr const char* kBusyScene = R"({
  "seed": 11,
  "avoidance": {"peduncles": true},
  "obstacles": [{"box": {"center": [0.3, 0, 0.3], "size": [0.1, 1, 0.2]}}],
  "plantings": [
    {"species": "bean", "grid": {"count": 4, "spacing_m": 0.15}, "overrides": [{"path": "leaf_lifespan", "value": "28"}]},
    {"species": "tomato", "position": [0, 0.3, 0]},
    {"species": "maize", "position": [0, -0.3, 0]}
  ]
})";

// Compares whole, without printing megabytes on failure.
bool Same(const World& a, const World& b) { return a.Save() == b.Save(); }

TEST(ReproducibleTest, HoweverTimeIsCutAndAcrossSaves) {
  for (const auto& [scene, days] :
       {std::pair<std::string, int>{kBusyScene, 70}, {SpeciesScene("almond", 2), 1000}}) {
    const World whole = Stepped(FromScene(scene), days);
    for (uint64_t seed = 0; seed < 3; ++seed) {
      World world = FromScene(scene);
      for (int i = 0; world.now() < whole.now(); ++i) {
        const auto span =
            static_cast<Nanodays>(Random(seed).For(i).Uniform() * days * 0.05 * kNanodaysPerDay);
        ASSERT_TRUE(world.StepTo(std::min(world.now() + span, whole.now())).ok());
        if (i % 3 == 0) world = World::Load(world.Save()).value();
      }
      EXPECT_TRUE(Same(world, whole)) << seed;
    }
  }
}

TEST(ReproducibleTest, OnOneThreadOrSeveral) {
  SetThreadCount(1);
  const World alone = Stepped(FromScene(kBusyScene), 60);
  SetThreadCount(0);
  EXPECT_TRUE(Same(Stepped(FromScene(kBusyScene), 60), alone));
}

TEST(ReproducibleTest, SeventhsOfADayAddUp) {
  World world = FromScene(SpeciesScene("bean", 1));
  for (int i = 0; i < 3 * 7; ++i) world = Stepped(world, 1.0 / 7);
  EXPECT_EQ(world.Save().at("plant/1"),
            Stepped(FromScene(SpeciesScene("bean", 1)), 3).Save().at("plant/1"));
}

TEST(ReproducibleTest, AStepEndedEarlyGoesOnTheSame) {
  World world = FromScene(kBusyScene);
  const Nanodays end = *world.TimeAfter(30);
  ASSERT_TRUE(
      world.StepTo(end, [](Nanodays reached) { return reached < 11.3 * kNanodaysPerDay; }).ok());
  EXPECT_NEAR(world.age_days(), 11.3, 0.05);
  ASSERT_TRUE(world.StepTo(end).ok());
  EXPECT_TRUE(Same(world, Stepped(FromScene(kBusyScene), 30)));
}

TEST(ReproducibleTest, AnotherSeedDiffers) {
  EXPECT_NE(GraphOf(Stepped(FromScene(SpeciesScene("bean", 1)), 20)).nodes.base,
            GraphOf(Stepped(FromScene(SpeciesScene("bean", 2)), 20)).nodes.base);
}

TEST(WorldTest, ACopyIsUnaffected) {
  World world = Probe({}, 3);
  const World copy = world;
  const WorldBlobs before = copy.Save();
  Apply(world, R"({"remove_leaves": {}})");
  ASSERT_TRUE(world.Step(3).ok());
  EXPECT_EQ(copy.Save(), before);
}

TEST(WorldTest, MeasuresMatchTheProbe) {
  const v1::Measures measures = Probe({}, 10).Measure();
  EXPECT_EQ(measures.phytomers(), 10);
  EXPECT_EQ(measures.nodes(), 20);
  EXPECT_NEAR(measures.height_m(), 1, 0.01);
  EXPECT_NEAR(measures.width_m(), 0.3, 0.01);
  EXPECT_NEAR(measures.leaf_area_m2(), 10 * 0.1 * 0.055 * 0.68,
              0.004);  // An ovate leaf fills about 0.68 of its box.
}

TEST(WorldTest, GrowthPastTheBudgetChangesNothing) {
  World world = FromScene(
      ProbeScene({"vegetative_bud_break_probability_min=1", "vegetative_bud_break_time=0"}),
      {.max_nodes = 5000});
  const WorldBlobs before = world.Save();
  const absl::Status status = world.Step(1000);
  EXPECT_TRUE(absl::IsResourceExhausted(status));
  EXPECT_THAT(std::string(status.message()), HasSubstr("node budget of 5000"));
  EXPECT_EQ(world.Save(), before);
}

TEST(WorldTest, BadTimesAreRefused) {
  World world = Probe({}, 1);
  for (const double days : {-1.0, std::nan(""), HUGE_VAL, 1e9})
    EXPECT_THAT(std::string(world.Step(days).message()), HasSubstr("it must be from 0 to"));
  EXPECT_EQ(world.age_days(), 1);
}

std::vector<Vec3> Origins(const std::string& planting) {
  const World world = FromScene(R"({"plantings": [{"species": "bean", )" + planting + "}]}");
  std::vector<Vec3> origins(world.plants().size());
  for (size_t i = 0; i < origins.size(); ++i) origins[i] = GraphOf(world, i).origin;
  return origins;
}

TEST(CanopyTest, RowsAndGridsAreCentred) {
  EXPECT_EQ(
      Origins(
          R"("position": [10, 0, 1], "rows": {"rows": 2, "plants_per_row": 2, "row_spacing_m": 3, "plant_spacing_m": 1})"),
      (std::vector<Vec3>{{9.5, -1.5, 1}, {10.5, -1.5, 1}, {9.5, 1.5, 1}, {10.5, 1.5, 1}}));
  EXPECT_EQ(Origins(R"("grid": {"count": 3, "spacing_m": 2})"),
            (std::vector<Vec3>{{-1, -1, 0}, {1, -1, 0}, {-1, 1, 0}}));
  EXPECT_EQ(Origins(R"("grid": {"count": 1})"), std::vector<Vec3>(1));
}

TEST(CanopyTest, GerminationThinsAScatterWithoutMovingTheRest) {
  const std::string scatter = R"("scatter": {"count": 1000, "size_x_m": 4, "size_y_m": 2})";
  const std::vector<Vec3> all = Origins(scatter);
  const std::vector<Vec3> some = Origins(scatter + R"(, "germination_rate": 0.7)");
  Box field;
  for (const Vec3 origin : all) field.Add(origin);
  EXPECT_THAT(field.size(), IsNear(Vec3{4, 2, 0}, 0.05));
  EXPECT_NEAR(some.size(), 700, 45);
  for (const Vec3 origin : some) ASSERT_NE(std::find(all.begin(), all.end(), origin), all.end());
}

TEST(CanopyTest, AMixFollowsItsWeights) {
  const World world =
      FromScene(R"({"plantings": [{"mix": [["bean", 3], ["maize"]], "grid": {"count": 400}}]})");
  int beans = 0;
  for (uint32_t id = 1; id <= 400; ++id) beans += world.Describe(id)->species() == "bean" ? 1 : 0;
  EXPECT_NEAR(beans, 300, 27);
}

TEST(CanopyTest, TooManyPlantsAreRefusedAtOnce) {
  EXPECT_THAT(
      SceneError(
          R"({"plantings": [{"species": "bean", "rows": {"rows": 4000000000, "plants_per_row": 4000000000}}]})"),
      HasSubstr("the limit is 100000"));
}

TEST(SaveTest, AnUntouchedPlantKeepsItsBlob) {
  World world = Stepped(FromScene(kBusyScene), 20);
  const WorldBlobs before = world.Save();
  Apply(world, R"({"remove_leaves": {"plant_ids": [2]}})");
  for (const auto& [name, bytes] : world.Save())
    EXPECT_EQ(bytes != before.at(name), name == "plant/2") << name;
}

TEST(SaveTest, ANewerFormatIsRefused) {
  WorldBlobs blobs = Probe({}, 3).Save();
  storage::v1::PlantBlob plant;
  ASSERT_TRUE(plant.ParseFromString(blobs["plant/1"]));
  plant.set_format(99);
  blobs["plant/1"] = plant.SerializeAsString();
  EXPECT_THAT(std::string(World::Load(blobs).status().message()),
              HasSubstr("from a newer Sapwood"));
}

TEST(SaveTest, ADamagedPlantIsRefusedOrStillWorks) {
  const WorldBlobs sound =
      Probe({"main.vegetative_bud_break_probability_min=0.5", "vegetative_bud_break_time=6",
             "elongation_rate_max=0.2", "internode.max_floral_buds_per_petiole=1",
             "time_to_flower_opening=5", "time_to_fruit_set=4", "time_to_senescence=20"},
            12)
          .Save();
  const google::protobuf::LogSilencer quiet;
  int refused = 0;
  for (uint64_t trial = 0; trial < 1500; ++trial) {
    WorldBlobs blobs = sound;
    std::string& bytes = blobs["plant/1"];
    bytes[Random(trial).For(0).key() % bytes.size()] =
        static_cast<char>(Random(trial).For(1).key());
    absl::StatusOr<World> world = World::Load(blobs, {.max_nodes = 5000});
    refused += world.ok() ? 0 : 1;
    if (!world.ok()) continue;
    Apply(*world, R"({"prune_by_plane": {"point": [0, 0, 0.5], "normal": [0, 0, 1]}})");
    world->Step(15).IgnoreError();
    EXPECT_TRUE(world->Describe(1).ok());
  }
  EXPECT_GT(refused, 300);
}

}  // namespace
}  // namespace sapwood::testing
