#include <atomic>

#include "engine/organs/image.h"
#include "sapwood/v1/geometry.pb.h"
#include "tests/engine/output/support.h"

namespace sapwood::output_testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

// A red slab 1 m square, whose top is 1 m above the ground.
constexpr char kSlab[] = R"({"obstacles": [
    {"box": {"center": [0, 0, 0.995], "size": [1, 1, 0.01]}, "color": "#c00000"}]})";

Picture Taken(const World& world, const std::string& fields) {
  return Must(RenderPicture(world, Parsed<v1::RenderOptions>("{" + fields + "}")));
}

Image Seen(const World& world, const std::string& fields) {
  return Must(DecodePng(Taken(world, fields).png, 4096));
}

// Of the pixels that pass `test`, in pixels.
template <typename Test>
Box BoundsOf(const Image& image, const Test& test) {
  Box box;
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      if (!test(image.Get(x, y))) continue;
      box.Add(Vec3{1.F * x, 1.F * y, 0});
      box.Add(Vec3{x + 1.F, y + 1.F, 0});
    }
  }
  return box;
}

bool IsGreen(Vec3 color) { return color.y > color.x && color.y > 1.2F * color.z; }

float MeanGreen(const Image& image, int left, int top, int side) {
  float sum = 0;
  for (int i = 0; i < side * side; ++i) sum += image.Get(left + i % side, top + i / side).y;
  return sum / (side * side);
}

TEST(Render, ProjectsAsAPinholeAndCastsShadowsAwayFromTheSun) {
  // From 5 m above with a right angle of view, a metre is 25 pixels on the slab and 20 on the
  // ground.
  const Image image = Seen(GrownScene(kSlab, 0), R"("width": 200, "height": 200,
      "camera": {"position": [0, 0, 5], "target": [0, 0, 0], "fov_deg": 90, "azimuth_deg": -90},
      "sun": {"azimuth_deg": 180, "elevation_deg": 26.565, "cloud": 0})");
  const Box slab = BoundsOf(image, [](Vec3 color) { return color.x > 2 * color.y; });
  EXPECT_NEAR(slab.size().x, 25, 1.1);
  EXPECT_NEAR(slab.center().y, 100, 0.6);
  // The shadow lies 2 m towards +x.
  const float open = MeanGreen(image, 52, 92, 16);
  EXPECT_LT(MeanGreen(image, 132, 92, 16), 0.75 * open);
  EXPECT_NEAR(MeanGreen(image, 153, 92, 16), open, 0.1 * open);
}

TEST(Render, FramesAPlantOfAnySizeInAnyShapeOfPicture) {
  for (const World& world : {Grown("bean", 10), Grown("sugarbeet"), Grown("walnut", 1400)}) {
    for (const char* size : {R"("width": 160, "height": 80)", R"("width": 80, "height": 160)"}) {
      const Image image = Seen(world, size + std::string(R"(, "samples": 2)"));
      const Box plant = BoundsOf(image, IsGreen);
      EXPECT_TRUE(plant.low.x > 0 && plant.low.y > 0 && plant.high.x < image.width &&
                  plant.high.y < image.height);
      EXPECT_GT(Max(plant.size().x / image.width, plant.size().y / image.height), 0.6);
    }
  }
}

TEST(Render, LightPassesThroughLeaves) {
  const auto underside = [](const std::string& translucency) {
    const World world = GrownScene(R"({"plantings": [{"species": "butterlettuce", "overrides": [
        {"path": "organs.leaf.blade.translucency", "value": ")" +
                                       translucency + R"("}]}]})",
                                   12);
    const Image image = Seen(world, R"("width": 60, "height": 60, "ground": false,
        "camera": {"elevation_deg": -90, "zoom": 2}, "sun": {"elevation_deg": 90})");
    return MeanGreen(image, 10, 10, 40);
  };
  EXPECT_GT(underside("0.8"), 1.2 * underside("0"));
}

TEST(Render, ReportsAnEmptyView) {
  const World world = Grown("bean", 30);
  const std::string small = R"("width": 40, "height": 40)";
  EXPECT_THAT(Taken(world, small).warnings, IsEmpty());
  EXPECT_GT(Taken(world, small).plant_fraction, 0.1);
  const Picture away =
      Taken(world, small + R"(, "camera": {"position": [2, 0, 1], "target": [9, 0, 1]})");
  EXPECT_EQ(away.plant_fraction, 0);
  EXPECT_THAT(away.warnings, ElementsAre(HasSubstr("no plant is in view")));
  EXPECT_THAT(
      ExportError(
          world,
          R"({"format": "png", "render": {"camera": {"position": [1, 1, 1], "target": [1, 1, 1]}}})"),
      HasSubstr("camera.position"));
}

TEST(Render, InstancesDoNotCountAgainstTheTriangleLimit) {
  const World world =
      GrownScene(R"({"plantings": [{"species": "butterlettuce", "grid": {"count": 36}}]})", -1,
                 {.max_triangles = 100'000});
  EXPECT_FALSE(BuildFullMesh(world, {}).ok());
  EXPECT_GT(Taken(world, R"("width": 60, "height": 60)").plant_fraction, 0.1);
}

TEST(Render, StopsWhenCancelled) {
  std::atomic<int> asked = 0;
  const auto options = Parsed<v1::RenderOptions>(R"({"width": 8000, "height": 8000})");
  EXPECT_TRUE(absl::IsCancelled(
      RenderPicture(Grown("bean", 10), options, [&] { return ++asked > 50; }).status()));
}

}  // namespace
}  // namespace sapwood::output_testing
