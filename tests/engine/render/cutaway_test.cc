#include "engine/organs/image.h"
#include "sapwood/v1/geometry.pb.h"
#include "tests/engine/output/support.h"

namespace sapwood::output_testing {
namespace {

Picture Taken(const World& world, const std::string& fields) {
  return Must(RenderPicture(world, Parsed<v1::RenderOptions>("{" + fields + "}")));
}

TEST(Cutaway, RootsFarThinnerThanAPixelAreUnbrokenLines) {
  const World world =
      GrownScene(R"({"schedule": true, "plantings": [{"species": "soybean"}], "soil": {}})", 50);
  // A pixel is 1 cm, and the rows from 20 on are all under the ground.
  const Image image = Must(DecodePng(Taken(world, R"("width": 100, "height": 100, "samples": 16,
      "show_roots": true, "sun": {"azimuth_deg": 60, "elevation_deg": 15, "cloud": 0},
      "camera": {"position": [10, 0, -0.35], "target": [0, 0, -0.35], "fov_deg": 5.72})")
                                         .png,
                                     4096));
  ASSERT_GT(world.Measure().root_depth_m(), 0.85);
  for (int y = 20; y < image.height; ++y) {
    float brightest = 0;
    for (int x = 0; x < image.width; ++x) brightest = Max(brightest, image.Get(x, y).y);
    EXPECT_GT(brightest, 1.8F * image.Get(0, y).y) << y;
  }
}

TEST(Cutaway, TheGroundSlopesAsTheSoilDoes) {
  const World world = GrownScene(R"({"schedule": true, "soil": {"slope_y": 0.5},
      "plantings": [{"species": "bean"}]})",
                                 30);
  const std::string view = R"("width": 64, "height": 64, "samples": 2,
      "camera": {"position": [3, 0, 0.2], "target": [0, 0, 0.2], "fov_deg": 30})";
  const Image image = Must(DecodePng(Taken(world, view).png, 4096));
  const auto is_sky = [&](int x, int y) { return image.Get(x, y).z > image.Get(x, y).x; };
  // The horizon runs through the middle, rising by 15 pixels to the right edge.
  EXPECT_TRUE(is_sky(62, 10));
  EXPECT_FALSE(is_sky(62, 24));
  EXPECT_TRUE(is_sky(1, 28));
}

TEST(Cutaway, ATreesRootsRiseIntoItsTrunk) {
  const World world = GrownScene(R"({"schedule": true, "plantings": [{"species": "beech"}],
      "soil": {"size": [4.8, 4.8, 2.4], "cell_size_m": 0.6}})",
                                 16 * 365);
  const float trunk = world.View().plants[0].graph->nodes.radius[0];
  float highest = 0;
  Box entering;  // Where roots enter the ground, near the trunk.
  for (const auto& [a, b, c, plant, part, kind] : TrianglesOf(world)) {
    if (kind != PartKind::kRoot || Length(a) > 6 * trunk) continue;
    highest = Max(highest, a.z);
    for (const Vec3 other : {b, c}) {
      if (a.z * other.z < 0) entering.Add(Lerp(a, other, a.z / (a.z - other.z)));
    }
  }
  EXPECT_GT(highest, trunk);
  // The trunk's own foot is 3.2 radii wide.
  EXPECT_GT(Min(entering.size().x, entering.size().y), 3.8F * trunk);
}

}  // namespace
}  // namespace sapwood::output_testing
