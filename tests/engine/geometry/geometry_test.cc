#include <array>
#include <set>

#include "engine/geometry/motion.h"
#include "engine/render/model_tracer.h"
#include "sapwood/v1/geometry.pb.h"
#include "sapwood/v1/plant.pb.h"
#include "tests/engine/output/support.h"

namespace sapwood::output_testing {
namespace {

using ::testing::HasSubstr;

// A bare, straight pole 1 m tall and 0.05 m in radius.
constexpr char kPole[] = R"({"plantings": [{"species": "pole"}], "species": [{"name": "pole",
    "phytomer_model": {"initial_nodes": 20, "shoot_types": [{"name": "pole", "max_nodes": 20,
    "internode_length_max": 0.05, "internode_radius_initial": 0.05}]}}]})";

TEST(Tubes, APoleHasTheVolumeOfACylinder) {
  double volume = 0;
  for (const Triangle& t : TrianglesOf(GrownScene(kPole, 0), R"({"lod": "high"})")) {
    volume += Dot(t.a, Cross(t.b, t.c)) / 6;
  }
  EXPECT_NEAR(volume / (kPi * 0.05 * 0.05), 1, 0.02);
}

TEST(Tubes, JointsAreClosed) {
  // Every edge of the wood is walked once each way, apart from those of the rings with which
  // branches start inside their parents.
  const World world = Grown("almond", 700);
  const Nodes& nodes = world.View().plants[0].graph->nodes;
  using Point = std::array<float, 3>;
  for (const char* options : {R"({"lod": "low"})", R"({"lod": "medium"})", R"({"lod": "high"})"}) {
    std::map<std::pair<Point, Point>, PartId> open;
    for (const Triangle& t : TrianglesOf(world, options)) {
      if (t.kind != PartKind::kStem) continue;
      const Point corners[] = {{t.a.x, t.a.y, t.a.z}, {t.b.x, t.b.y, t.b.z}, {t.c.x, t.c.y, t.c.z}};
      for (int i = 0; i < 3; ++i) {
        if (open.erase({corners[(i + 1) % 3], corners[i]}) == 0)
          open[{corners[i], corners[(i + 1) % 3]}] = t.part;
      }
    }
    ASSERT_FALSE(open.empty());
    for (const auto& [edge, part] : open) {
      const int32_t row = world.View().plants[0].graph->FindNode(part);
      ASSERT_TRUE(nodes.parent[row] != kNoRow && nodes.continues[row] == 0);
      const Vec3 offset = Vec3{edge.first[0], edge.first[1], edge.first[2]} - nodes.base[row];
      ASSERT_NEAR(Dot(offset, nodes.direction(row)), 0, 1e-5);
    }
  }
}

TEST(Mesh, EveryTriangleLiesOnThePartThatItNames) {
  // By schedule, the measured area has the yellow leaves too.
  const World world = GrownScene(
      R"({"seed": 1, "schedule": true, "plantings": [{"species": "tomato", "grid": {"count": 2}}]})",
      70);
  const SceneView view = world.View();
  std::set<std::pair<uint32_t, PartId>> seen;
  double leaf_area = 0;
  for (const Triangle& t : TrianglesOf(world)) {
    if (t.kind == PartKind::kLeaf) leaf_area += t.area();
    if (!seen.insert({t.plant, t.part}).second) continue;
    const PlantGraph& graph = *view.plants.at(t.plant - 1).graph;
    if (const int32_t row = graph.FindNode(t.part); row != kNoRow) {
      ASSERT_EQ(t.kind, graph.nodes.kind[row]);
      ASSERT_LT(Length(t.a - graph.nodes.base[row]), 2 * graph.nodes.radius[row]);
    } else {
      const int32_t organ = graph.FindOrgan(t.part);
      ASSERT_EQ(t.kind, graph.organs.kind.at(organ));
      ASSERT_LT(Length(t.a - graph.organs.position[organ]), graph.organs.scale[organ]);
    }
  }
  EXPECT_EQ(seen.size(), view.plants[0].graph->part_count() + view.plants[1].graph->part_count());
  EXPECT_NEAR(leaf_area / world.Measure().leaf_area_m2(), 1, 0.03);
}

TEST(Mesh, LevelsOfDetailDifferSeveralFold) {
  const World world = Grown("bean", 40);
  const auto count = [&](const char* options) {
    const int64_t triangles =
        Must(BuildFullMesh(world, Parsed<v1::MeshOptions>(options))).triangles;
    EXPECT_EQ(triangles, TrianglesOf(world, options).size());
    return triangles;
  };
  EXPECT_EQ(count("{}"), count(R"({"lod": "medium"})"));
  EXPECT_GT(count("{}"), 3 * count(R"({"lod": "low"})"));
  EXPECT_GT(count(R"({"lod": "high"})"), 3 * count("{}"));
}

TEST(Mesh, KeepsToLimitsAndStopsWhenAsked) {
  const World world =
      GrownScene(R"({"plantings": [{"species": "bean"}]})", 40, {.max_triangles = 1000});
  EXPECT_THAT(BuildFullMesh(world, {}).status().message(), HasSubstr("at most 1000"));
  EXPECT_THAT(ExportError(world, R"({"format": "obj"})"), HasSubstr("at most 1000"));
  EXPECT_LE(TrianglesOf(world, R"({"triangle_budget": 1000})").size(), 1000);
  EXPECT_TRUE(absl::IsCancelled(BuildFullMesh(Grown("bean"), {}, [] { return true; }).status()));
  EXPECT_TRUE(
      absl::IsAborted(StreamMesh(Grown("bean"), {}, [](auto&) { return absl::AbortedError(""); })));
}

TEST(Budget, IsKeptAndMostlyUsed) {
  for (const char* species : {"tomato", "wheat", "apple"}) {
    const World world = Grown(species);
    for (const size_t budget : {100, 1500, 12000}) {
      const size_t count =
          TrianglesOf(world, R"({"triangle_budget": )" + std::to_string(budget) + "}").size();
      EXPECT_LE(count, budget) << species;
      EXPECT_GT(count, budget / 4) << species;
    }
  }
}

// The share of each of 10 by 10 squares of a side view that the plant hides.
std::vector<float> Cover(const World& world, const ModelOptions& options) {
  Model model = Must(BuildModel(world.View(), options));
  model.Paint(TileFor(options.detail));
  const auto tracer = Must(ModelTracer::Create(model, 1 << 30, 0, nullptr));
  const float step = 1.1F * Max(world.Measure().width_m(), world.Measure().height_m()) / 200;
  std::vector<float> cover(100);
  for (int i = 0; i < 200; ++i) {
    for (int j = 0; j < 200; ++j) {
      const Ray ray{{(i - 100) * step, -50, j * step}, UnitY()};
      if (tracer->Blocked(ray)) cover[i / 20 * 10 + j / 20] += 1.F / 400;
    }
  }
  return cover;
}

TEST(Budget, ATreeKeepsItsOutlineAndDensity) {
  for (const char* species : {"almond", "oak", "spruce"}) {
    const World world = Grown(species);
    const std::vector<float> full = Cover(world, {});
    const std::vector<float> lean = Cover(world, {.triangle_budget = 20'000});
    float total = 0;
    float difference = 0;
    for (size_t i = 0; i < full.size(); ++i) {
      total += full[i];
      difference += fabsf(full[i] - lean[i]);
    }
    EXPECT_LT(difference / total, 0.15) << species;
  }
}

TEST(Motion, LimbsPivotWhereTheyBranchOff) {
  const World world = Grown("tomato", 60);
  const Model model = Must(BuildModel(world.View(), {}));
  const Group& group = model.groups[0];
  const Limbs limbs(group);
  const Nodes& nodes = group.graph->nodes;
  for (const Batch& batch : group.batches) {
    for (size_t i = 0; i < batch.tubes.size() && batch.kind == PartKind::kStem; ++i) {
      const Limb limb = limbs.Of(batch, i);
      const ShootId shoot = nodes.shoot[batch.tubes[i].base.row];
      EXPECT_EQ(limb.order, group.graph->shoots.order[group.graph->FindShoot(shoot)]);
      EXPECT_EQ(limb.pivot,
                nodes.base[std::ranges::find(nodes.shoot, shoot) - nodes.shoot.begin()]);
      EXPECT_EQ(limb.stiffness == 1, shoot == 0);
    }
  }
}

TEST(Motion, AnEarlierPlantIsAsTallAsItReallyWas) {
  const World world = Grown("tomato", 90);
  const Model model = Must(BuildModel(world.View(), {}));
  const auto stem_height = [](const World& grown) {
    const Nodes& nodes = grown.View().plants[0].graph->nodes;
    float height = 0;
    for (size_t row = 0; row < nodes.size(); ++row) {
      if (nodes.kind[row] == PartKind::kStem) height = Max(height, nodes.tip(row).z);
    }
    return height;
  };
  for (const float day : {0.F, 30.F, 60.F, 90.F}) {
    const EarlierPlant earlier(model.groups[0], day / 90);
    float height = 0;
    for (const Piece& piece : CutIntoPieces(model)) {
      if (piece.batch->kind != PartKind::kStem) continue;
      for (const Tube& tube : earlier.Parts(piece).tubes) height = Max(height, tube.tip.center.z);
    }
    EXPECT_NEAR(height, stem_height(Grown("tomato", day)), 0.04) << day;
  }
}

}  // namespace
}  // namespace sapwood::output_testing
