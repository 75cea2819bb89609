// Pictures and labels of a field, which repeats without end.
#include <set>

#include "absl/strings/str_cat.h"
#include "engine/core/random.h"
#include "engine/render/field_tracer.h"
#include "engine/render/model_tracer.h"
#include "engine/render/tiling.h"
#include "sapwood/v1/labels.pb.h"
#include "tests/engine/output/support.h"

namespace sapwood::output_testing {
namespace {

World Beans(const std::string& extra = "") {
  return GrownScene(absl::StrCat(R"({"schedule": true, "plantings": [{"species": "bean",
      "field": {"density_per_m2": 150, "row_spacing_m": 0.11}}])",
                                 extra, "}"),
                    22);
}

// The plants of `model` in every plot within `reach`, one by one.
Model Unrolled(const Model& model, int reach) {
  const Tiling tiling(model);
  Model all{model.materials, model.shapes};
  for (int i = 0; i < (2 * reach + 1) * (2 * reach + 1); ++i) {
    const Cell cell{i % (2 * reach + 1) - reach, i / (2 * reach + 1) - reach};
    for (Group group : model.groups) {
      if (group.graph == nullptr && (cell.x != 0 || cell.y != 0)) continue;
      if (group.graph != nullptr) group.plant_id = tiling.CopyId(group.plant_id, cell);
      for (Batch& batch : group.batches) {
        for (Placement& place : batch.placements) place.position += tiling.Shift(cell);
        for (Tube& tube : batch.tubes) {
          tube.base.center += tiling.Shift(cell);
          tube.tip.center += tiling.Shift(cell);
        }
      }
      all.groups.push_back(std::move(group));
    }
  }
  return all;
}

TEST(Field, RaysMeetWhatTheyWouldAmongRealCopies) {
  const World world =
      Beans(R"(, "obstacles": [{"box": {"center": [0.2, 0, 0.4], "size": [0.2, 0.2, 0.02]}}])");
  Model model = Must(BuildModel(world.View(), {.detail = Detail::kLow}));
  model.Paint(kSwatchTile);
  const Model unrolled = Unrolled(model, 2);
  const auto field = Must(MakeFieldTracer(model, 1 << 30, 0, nullptr));
  const auto copies = Must(ModelTracer::Create(unrolled, 1 << 30, 0, nullptr));
  const Plot& plot = *model.plot;
  const auto somewhere = [&](Random random, float z) {
    return plot.center + Vec3{plot.size_x * random.For(0).Uniform(-1.2F, 1.2F),
                              plot.size_y * random.For(1).Uniform(-1.2F, 1.2F), z};
  };
  int different = 0;
  std::set<uint32_t> plants;
  for (int i = 0; i < 500; ++i) {
    Packet packet;
    for (int k = 0; k < Packet::kSize; ++k) {
      const Vec3 from = somewhere(Random(i).For(k), k % 2 == 0 ? 0.6F : 0.05F);
      const Vec3 to =
          k == 0 ? from - UnitZ() * 0.6F : somewhere(Random(i).For(k + 8), k == 1 ? 0.05F : 0);
      packet.rays[k] = {from, Normalized(to - from)};
      packet.max_distances[k] = Length(to - from);
    }
    const auto together = field->Trace(packet);
    const auto blocked = field->Blocked(packet);
    for (int k = 0; k < Packet::kSize; ++k) {
      const Touch wanted = copies->Trace(packet.rays[k], packet.max_distances[k]);
      const auto agrees = [&](const Touch& touch) {
        if (touch.found() != wanted.found() || fabsf(touch.distance - wanted.distance) > 1e-4F)
          return false;
        if (!touch.found()) return true;
        const PartLabel a = field->Describe(touch, false).label;
        const PartLabel b = copies->Describe(wanted, false).label;
        plants.insert(a.plant_id);
        return a.plant_id == b.plant_id && a.part_id == b.part_id;
      };
      if (!agrees(together[k]) || !agrees(field->Trace(packet.rays[k], packet.max_distances[k])) ||
          blocked[k] != wanted.found() || (wanted.found() && !field->Blocked(packet.rays[k])))
        ++different;
    }
  }
  EXPECT_LE(different, 2);  // Rounding may tip a ray over an edge.
  EXPECT_TRUE(plants.contains(0));
  EXPECT_GT(plants.size(), 3 * world.plants().size());
}

TEST(Field, FillsThePictureFromAnywhereUnlessPlantsAreChosen) {
  const World world = Beans();
  const auto fraction = [&](const std::string& fields) {
    const auto options =
        Parsed<v1::RenderOptions>(R"({"width": 32, "height": 32, "samples": 1)" + fields + "}");
    return Must(RenderPicture(world, options)).plant_fraction;
  };
  const std::string afar = R"(, "camera": {"position": [40, 30, 2], "target": [42, 30, 0]})";
  EXPECT_NEAR(fraction(""), 0.88, 0.06);  // The rest is sky.
  EXPECT_GT(fraction(afar), 0.8);
  EXPECT_EQ(fraction(afar + R"(, "mesh": {"plant_ids": [1, 2]})"), 0);
  EXPECT_NEAR(fraction(R"(, "camera": {"position": [0, 0, 1], "target": [9, 1, 1]})"), 0.5, 0.05);
}

TEST(Field, EachCopyThatShowsIsLabelledAsAPlantOfItsOwn) {
  constexpr int kSide = 64;
  const World world = Beans();
  const Plot plot = *world.plot();
  const Files files = Exported(world, R"({"format": "png", "render": {"width": 64, "height": 64,
      "samples": 1, "labels": {}, "camera": {"view": "top_down", "distance_m": 3}}})");
  v1::ImageLabels labels;
  ASSERT_TRUE(labels.ParseFromString(files.contents.at("plant.labels.binpb")));
  const auto plants = Unpacked<uint32_t>(files.contents.at("plant.plants.npy").substr(128));
  const auto parts = Unpacked<uint32_t>(files.contents.at("plant.parts.npy").substr(128));
  std::map<uint32_t, v1::PlantLabel> by_id;
  for (const v1::PlantLabel& plant : labels.plants()) by_id[plant.plant().id()] = plant;
  ASSERT_GT(by_id.size(), 3 * world.plants().size());

  for (const auto& [id, plant] : by_id) {
    EXPECT_EQ(plant.coverage().pixels(), std::ranges::count(plants, id));
    EXPECT_LE(plant.coverage().visible_fraction(), 1);
    const v1::Vector& own = by_id.at(id % 1000).plant().position();
    const double x = (plant.plant().position().x() - own.x()) / plot.size_x;
    const double y = (plant.base().position().y() - own.y()) / plot.size_y;
    EXPECT_LT(std::abs(x - std::round(x)) + std::abs(y - std::round(y)), 1e-4);
    EXPECT_EQ(std::abs(x) + std::abs(y) > 0.5, id > 1000);
  }
  for (int pixel = 0; pixel < kSide * kSide; ++pixel) {
    if (plants[pixel] == 0) continue;
    const v1::PartLabel& part = labels.parts(static_cast<int>(parts[pixel]) - 1);
    ASSERT_EQ(part.plant_id(), plants[pixel]);
    // A pixel is 2.5 cm, and a plot some 20 pixels.
    const int row = pixel / kSide;
    ASSERT_LT(std::hypot(part.base().x() - pixel % kSide, part.base().y() - row), 8);
  }
}

}  // namespace
}  // namespace sapwood::output_testing
