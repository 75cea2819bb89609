// Each file is read back by a reader written here, and compared with the streamed mesh. The
// Khronos validator and three.js read the GLB files in clients/web/test/gltf.test.ts.
#include <nlohmann/json.hpp>
#include <sstream>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "engine/core/executor.h"
#include "engine/organs/image.h"
#include "sapwood/v1/geometry.pb.h"
#include "tests/engine/output/support.h"

namespace sapwood::output_testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

TEST(Obj, HoldsTheMeshWithYUpAndNamesItsParts) {
  const World world = Grown("strawberry", 70);
  const std::vector<Triangle> triangles = TrianglesOf(world);
  std::istringstream text(Exported(world, R"({"format": "obj"})").first());
  std::vector<Vec3> vertices;
  std::string group;
  size_t face = 0;
  for (std::string word, rest; text >> word; std::getline(text, rest)) {
    if (word == "g") text >> group;
    if (Vec3 v; word == "v" && text >> v.x >> v.y >> v.z) vertices.push_back({v.x, -v.z, v.y});
    if (word != "f") continue;
    const Triangle& t = triangles.at(face++);
    for (const Vec3 corner : {t.a, t.b, t.c}) {
      text >> word;
      ASSERT_EQ(vertices.at(std::stoi(word) - 1), corner);
    }
    ASSERT_EQ(group, std::string(PartKindName(t.kind)) + "_1_" + std::to_string(t.part));
  }
  EXPECT_EQ(face, triangles.size());
}

TEST(Obj, BringsEveryFileThatItNamesUnderASafeName) {
  const Files files = Exported(
      Grown("bean"), R"({"format": "obj", "base_name": "../my bean\n", "mesh": {"lod": "low"}})");
  EXPECT_EQ(files.names.at(0), "_._my_bean_.obj");
  EXPECT_THAT(files.first(), HasSubstr("\nmtllib " + files.names.at(1) + "\n"));
  size_t images = 0;
  for (const absl::string_view line : absl::StrSplit(files.contents.at(files.names[1]), '\n')) {
    const std::string last(line.substr(line.rfind(' ') + 1));
    if (absl::StartsWith(line, "newmtl")) {
      EXPECT_THAT(files.first(), HasSubstr("usemtl " + last + "\n"));
    }
    if (absl::EndsWith(line, ".png")) images += DecodePng(files.contents.at(last), 4096).ok();
  }
  EXPECT_EQ(images + 2, files.names.size());
}

TEST(Tile, EveryFormatSaysHowAFieldRepeats) {
  const World world = GrownScene(
      R"({"plantings": [{"species": "bean", "field": {"density_per_m2": 20, "row_spacing_m": 0.4}}]})",
      12);
  const Plot plot = *world.plot();
  const auto file = [&](const std::string& format, const std::string& mesh = "") {
    return Exported(world, R"({"format": ")" + format + R"(", "mesh": {"lod": "low")" + mesh + "}}")
        .first();
  };
  const auto stated = [](const std::string& text, const std::string& second_period) {
    std::istringstream line(text.substr(text.find(" tile center ") + 13, 200));
    std::array<float, 5> values{};
    std::array<std::string, 2> names;
    line >> values[0] >> values[1] >> values[2] >> names[0] >> values[3] >> names[1] >> values[4];
    EXPECT_THAT(names, ElementsAre("period_x", second_period));
    return values;
  };
  const Vec3 at = plot.center;
  EXPECT_THAT(stated(file("ply"), "period_y"),
              ElementsAre(at.x, at.y, at.z, plot.size_x, plot.size_y));
  EXPECT_THAT(stated(file("obj"), "period_z"),
              ElementsAre(at.x, at.z, -at.y, plot.size_x, plot.size_y));
  const std::string glb = file("glb");
  const auto json = nlohmann::json::parse(glb.substr(20, Unpacked<uint32_t>(glb.substr(12, 4))[0]));
  const nlohmann::json tile = {
      {"center", {at.x, at.z, -at.y}}, {"period_x", plot.size_x}, {"period_z", plot.size_y}};
  EXPECT_EQ(json["scenes"][0]["extras"]["tile"], tile);
  EXPECT_EQ(json["scenes"][0]["nodes"].size(), world.plants().size());
  // Copies at that period give the density that was asked for.
  EXPECT_NEAR(world.plants().size() / plot.area(), 20, 1e-3);
  for (const char* format : {"ply", "obj", "glb"})
    EXPECT_EQ(file(format, R"(, "plant_ids": [1])").find("period_x"), std::string::npos);
}

TEST(Ply, HoldsTheMeshWithColoursAndLabels) {
  const World world = Grown("capsicum", -1, 1, 2);
  const std::vector<Triangle> triangles = TrianglesOf(world);
  const std::string file = Exported(world, R"({"format": "ply"})").first();
  const size_t vertices = std::stoul(file.substr(file.find("element vertex ") + 15, 12));
  ASSERT_EQ(std::stoul(file.substr(file.find("element face ") + 13, 12)), triangles.size());
  const std::string_view body = std::string_view(file).substr(file.find("end_header\n") + 11);
  ASSERT_EQ(body.size(), 27 * vertices + 22 * triangles.size());
  int red_fruit = 0;
  for (size_t i = 0; i < triangles.size(); ++i) {
    const std::string_view face = body.substr(27 * vertices + 22 * i, 22);
    const auto words = Unpacked<uint32_t>(face.substr(1, 20));
    const Triangle& t = triangles[i];
    ASSERT_EQ(Unpacked<Vec3>(body.substr(27 * words[2], 12))[0], t.c);
    ASSERT_TRUE(face[0] == 3 && words[3] == t.plant && words[4] == t.part &&
                face[21] == static_cast<char>(t.kind));
    const auto color = Unpacked<uint8_t>(body.substr(27 * words[0] + 24, 3));
    ASSERT_TRUE(t.kind != PartKind::kLeaf || color[1] > color[0]);
    red_fruit += t.kind == PartKind::kFruit && color[0] > 3 * color[1];
  }
  EXPECT_GT(red_fruit, 1000);
}

TEST(SkeletonTable, ReadsBackToTheSameFloats) {
  const World world = Grown("tomato", 60);
  const PlantGraph& graph = *world.View().plants[0].graph;
  const std::vector<std::string> lines =
      absl::StrSplit(Exported(world, R"({"format": "csv"})").first(), '\n', absl::SkipEmpty());
  ASSERT_EQ(lines.size(), graph.part_count() + 1);
  EXPECT_EQ(lines[0], "plant,id,parent,shoot,kind,x0,y0,z0,x1,y1,z1,radius,water");
  std::map<std::string, int> seen = {{"-1", 0}};
  for (size_t i = 1; i < lines.size(); ++i) {
    const std::vector<std::string> cells = absl::StrSplit(lines[i], ',');
    ASSERT_EQ(cells.size(), 13);
    ASSERT_TRUE(seen.contains(cells[2]) && seen.emplace(cells[1], 0).second);
    const int32_t node = graph.FindNode(std::stoi(cells[1]));
    const Vec3 tip = node != kNoRow ? graph.nodes.tip(node)
                                    : graph.organs.tip(graph.FindOrgan(std::stoi(cells[1])));
    ASSERT_EQ((Vec3{std::stof(cells[8]), std::stof(cells[9]), std::stof(cells[10])}), tip);
  }
}

TEST(Export, GivesTheSameBytesAtAnyThreadCount) {
  const World world = Grown("bean", 45, 1, 3);
  for (const char* options :
       {R"({"format": "glb"})", R"({"format": "ply"})",
        R"({"format": "obj", "mesh": {"triangle_budget": 500}})",
        R"({"format": "glb", "glb": {"compression": true, "wind": true, "animation_s": 2}})",
        R"({"format": "png", "render": {"width": 150, "height": 100}})"}) {
    SetThreadCount(1);
    const Files alone = Exported(world, options);
    SetThreadCount(4);
    EXPECT_TRUE(Exported(world, options).contents == alone.contents) << options;
  }
  SetThreadCount(0);
}

TEST(Export, ChoosesPlantsAndKeepsEachWithItsTrellis) {
  const World world = Grown("cherrytomato", 15, 1, 3);
  const Files files =
      Exported(world, R"({"format": "ply", "base_name": "row", "file_per_plant": true,
                                          "mesh": {"plant_ids": [3, 1], "obstacles": true}})");
  EXPECT_THAT(files.names, ElementsAre("row_1.ply", "row_3.ply"));
  const auto trellis = [&](const char* options) {
    return std::ranges::count(TrianglesOf(world, options), 0, &Triangle::plant);
  };
  EXPECT_EQ(trellis("{}"), 0);
  EXPECT_GT(trellis(R"({"obstacles": true})"), 0);
  EXPECT_EQ(trellis(R"({"obstacles": true})"),
            3 * trellis(R"({"obstacles": true, "plant_ids": [2]})"));
}

TEST(Export, RefusesBadOptionsBeforeWriting) {
  const World world = Grown("bean", 10);
  EXPECT_THAT(ExportError(world, "{}"), HasSubstr("format must be"));
  EXPECT_THAT(ExportError(world, R"({"format": "csv", "mesh": {"plant_ids": [7]}})"),
              HasSubstr("holds 7"));
  v1::MeshOptions tiny;
  tiny.set_triangle_budget(5);
  EXPECT_THAT(BuildFullMesh(world, tiny).status().message(), HasSubstr("triangle_budget"));
  EXPECT_THAT(
      ExportError(world, R"({"format": "glb", "glb": {"instancing": true, "animation_s": 1}})"),
      HasSubstr("cannot both"));
  EXPECT_THAT(
      ExportError(world, R"({"format": "png", "render": {"width": 16000, "height": 16000}})"),
      HasSubstr("pixels are allowed"));
}

TEST(Export, SaysWhenThereIsNothingToShow) {
  const World world = GrownScene(R"({"plantings": [{"species": "bean", "empty": true}]})", 1);
  const Files files = Exported(world, R"({"format": "glb"})");
  EXPECT_THAT(files.warnings, ElementsAre(HasSubstr("empty")));
  EXPECT_THAT(files.first(), Not(HasSubstr("meshes")));
}

}  // namespace
}  // namespace sapwood::output_testing
