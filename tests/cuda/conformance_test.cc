// Whole scenes on the CPU and on the device. docs/cuda.md states the tolerances.
#include "absl/strings/str_cat.h"
#include "cuda/kernel_list.h"
#include "engine/core/dispatch.h"
#include "engine/output/output.h"
#include "sapwood/v1/geometry.pb.h"
#include "sapwood/v1/soil.pb.h"
#include "tests/cuda/watched_device.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

// The device rounds as the CPU does, but for Eigen's sums and the roots and powers of its library.
constexpr float kGrownTolerance = 1e-5F;  // In metres.
constexpr float kBentTolerance = 1e-3F;
constexpr float kWaterTolerance = 1e-5F;

constexpr const char* kFan =
    R"("emitters": [{"position": [-1.2, -0.1, 0.6], "velocity": [8, 0, 0], "particles": 300}])";
constexpr const char* kPatchySoil = R"(, "weather": {"rain_mm_per_day": 20}, "soil": {
    "size": [1.1, 0.9, 0.7], "cell_size_m": 0.05, "slope_x": 0.2, "drains_sideways": true,
    "moisture": 1.3, "nutrient_renewal": 0.05, "tick_hours": 12,
    "layers": [{"below_m": 0.3, "type": "SOIL_TYPE_CLAY"}]})";

World Field(const std::string& species, int count, const std::string& extra = "") {
  return FromScene(absl::StrCat(R"({"seed": 5, "plantings": [{"species": ")", species,
                                R"(", "grid": {"count": )", count, "}}]", extra, "}"));
}

World After(World world, const std::string& edit, double days) {
  Apply(world, edit);
  return Stepped(world, days);
}

World Moved(World world, double seconds) {
  EXPECT_EQ(world.Move(std::llround(seconds * 1e9)), absl::OkStatus());
  return world;
}

void ExpectAlike(const World& one, const World& other, float metres) {
  ASSERT_EQ(one.plants().size(), other.plants().size());
  for (size_t plant = 0; plant < one.plants().size(); ++plant) {
    const PlantGraph& a = GraphOf(one, plant);
    const PlantGraph& b = GraphOf(other, plant);
    ASSERT_GT(a.nodes.size(), 10);
    ASSERT_TRUE(a.nodes.id == b.nodes.id && a.organs.id == b.organs.id);
    for (size_t row = 0; row < a.nodes.size(); ++row) {
      ASSERT_THAT(b.nodes.tip(row), IsNear(a.nodes.tip(row), metres));
      ASSERT_NEAR(b.nodes.water[row], a.nodes.water[row], kWaterTolerance);
    }
    for (size_t row = 0; row < a.organs.size(); ++row)
      ASSERT_THAT(b.organs.tip(row), IsNear(a.organs.tip(row), metres));
  }
  if (!one.has_soil()) return;
  const v1::SoilBlock a = one.ReadSoil({}).value();
  const v1::SoilBlock b = other.ReadSoil({}).value();
  for (int field = 0; field < a.fields_size(); ++field) {
    ASSERT_THAT(
        b.fields(field).values(),
        ::testing::Pointwise(::testing::FloatNear(kWaterTolerance), a.fields(field).values()));
  }
  EXPECT_NEAR(b.balance().drained(), a.balance().drained(), 1e-5 * a.balance().water());
  EXPECT_NEAR(b.balance().evaporated(), a.balance().evaporated(), 1e-5 * a.balance().water());
}

class ConformanceTest : public DeviceTest {
 protected:
  template <typename Scene>
  void Compare(float metres, const Scene& scene) {
    ExpectAlike(scene(), OnDevice(scene), metres);
  }
};

TEST_F(ConformanceTest, RootsInAPatchySoil) {
  Compare(kGrownTolerance, [] {
    return After(Stepped(Field("bean", 2, kPatchySoil), 12), R"({"irrigate": {"millimetres": 30}})",
                 8);
  });
  EXPECT_TRUE((device->Ran<PrepareSoilKernel, SidewaysFlowKernel, UpwardFlowKernel, ApplyFlowKernel,
                           MeetTheAirKernel, DrainKernel, RenewKernel, PatchSoilKernel>()));
}

TEST_F(ConformanceTest, RootsInASoilThatWraps) {
  Compare(kGrownTolerance, [] {
    const World world = Field(
        "bean", 1, R"(, "soil": {"size": [0.33, 0.21, 0.5], "cell_size_m": 0.05, "wraps": true})");
    return After(
        Stepped(world, 12),
        R"({"irrigate": {"millimetres": 30, "region": {"center": [0.15, 0.1, 0], "radius_m": 0.06}}})",
        8);
  });
  EXPECT_TRUE((device->Ran<SeamFlowKernel, ClearSeamKernel>()));
}

TEST_F(ConformanceTest, TreesInEachOthersShade) {
  Compare(kGrownTolerance, [] { return Stepped(Field("oak", 3), 5 * 365); });
  EXPECT_TRUE(device->Ran<SpreadShadowKernel>());
}

TEST_F(ConformanceTest, TheLightOnAFieldAndOnAPlantThatStandsFree) {
  for (const char* layout : {R"("field": {"density_per_m2": 60})", R"("grid": {"count": 1})"}) {
    const auto grow = [layout] {
      return Stepped(Living(absl::StrCat(R"({"plantings": [{"species": "bean", )", layout, "}]}")),
                     24);
    };
    const double mass = grow().Measure().shoot_kg();
    EXPECT_NEAR(OnDevice(grow).Measure().shoot_kg(), mass, 0.01 * mass);
  }
}

TEST_F(ConformanceTest, AFieldThatWiltsAndRecovers) {
  const World grown = Stepped(Field("tomato", 4), 30);
  Compare(kBentTolerance, [&] {
    return After(After(grown, R"({"pull": {"plant_id": 2, "part_id": 1, "force": [1, 0, 0]}})", 0),
                 R"({"withhold": {}})", 1);
  });
  Compare(kBentTolerance, [&] {
    return After(After(grown, R"({"withhold": {}})", 0.25), R"({"water": {}})", 0.125);
  });
  EXPECT_TRUE((device->Ran<AdvanceWaterKernel, RelaxRodsKernel>()));
}

TEST_F(ConformanceTest, CropsInTheWindWithTheirRodsOnEitherSide) {
  for (const size_t batch : {64, 1}) {
    device->batch = batch;
    Compare(kBentTolerance, [] {
      const std::string wind = absl::StrCat(R"({"set_wind": {"speed_m_per_s": 4, )", kFan, "}}");
      return Moved(
          After(Stepped(Field("maize", 3, R"(, "physics": {"motion": true})"), 30), wind, 0), 0.4);
    });
    EXPECT_EQ((device->Ran<MoveRodsKernel, RodSailsKernel>()), batch == 1);
  }
}

TEST_F(ConformanceTest, ClimbersAndACropInAStreamOfAir) {
  const World grown = Stepped(FromScene(R"({"physics": {"motion": true}, "plantings": [
      {"species": "ivy", "grid": {"count": 2}}, {"species": "bean", "position": [-0.5, -0.4, 0]}]})"),
                              70);
  Compare(kBentTolerance, [&] {
    const World blown = Moved(After(grown, absl::StrCat(R"({"set_wind": {)", kFan, "}}"), 0), 0.5);
    const PartId tip = GraphOf(blown).nodes.id[Stem(blown).back()];
    const World torn = Moved(After(blown,
                                   absl::StrCat(R"({"pin": {"plant_id": 1, "part_id": )", tip,
                                                R"(, "position": [0, -9, 1]}})"),
                                   0),
                             0.5);
    EXPECT_GT(std::ranges::count(GraphOf(torn).nodes.parent, kNoRow), 1);
    return torn;
  });
  EXPECT_TRUE(
      (device->Ran<PredictKernel, MatchKernel, GatherKernel, CapsuleKernel, LocateKernel,
                   ReorderKernel, CollideKernel, BlowKernel, AirPressureKernel, AirForceKernel>()));
}

TEST_F(ConformanceTest, TheMeshOfACanopy) {
  const World world = Stepped(Field("tomato", 3), 70);
  const auto mesh = [&] {
    std::vector<std::string> chunks;
    const auto keep = [&](v1::MeshChunk& chunk) {
      chunks.push_back(chunk.SerializeAsString());
      return absl::OkStatus();
    };
    EXPECT_EQ(StreamMesh(world, {}, keep), absl::OkStatus());
    EXPECT_FALSE(chunks.empty());
    return chunks;
  };
  EXPECT_TRUE(OnDevice(mesh) == mesh());
  EXPECT_TRUE((device->Ran<BakePlacementsKernel, BakeTubesKernel>()));
}

TEST_F(ConformanceTest, WhatEitherBackEndStoredGoesOnOnTheOther) {
  const World start = Field("bean", 2, kPatchySoil);
  const auto go_on = [](const WorldBlobs& blobs) {
    return Stepped(World::Load(blobs).value(), 8).Save();
  };
  const WorldBlobs mixed = go_on(OnDevice([&] { return go_on(go_on(start.Save())); }));
  ExpectAlike(Stepped(start, 24), World::Load(mixed).value(), kGrownTolerance);
}

TEST_F(ConformanceTest, ASoilStaysOnTheDeviceAndAForkGetsItsOwn) {
  OnDevice([&] {
    const World start = Stepped(Field("bean", 1, kPatchySoil), 10);
    const auto sent_by_a_tick = [&](World& world) {
      device->uploaded = 0;
      world = Stepped(world, 0.5);
      return device->uploaded.load();
    };
    World first = start;
    World second = start;
    const int64_t changes = sent_by_a_tick(first);
    EXPECT_LT(10 * changes, sent_by_a_tick(second));
    EXPECT_TRUE(first.Save() == second.Save());
  });
}

TEST_F(ConformanceTest, TheStandInCatchesAMissingCopy) {
  if (device->name() != "Thrust on the host")
    GTEST_SKIP() << "a fault would end a real device's work";
  OnDevice([] {
    Mirrored<float> from(3, 1.F);
    Mirrored<float> to(1, 0.F);
    Dispatch(1, SpreadShadowKernel{from.Place() + 1, to.Send(), 1, 1});
    to.Fetch();
    EXPECT_TRUE(std::isnan(to[0]));
#ifndef __clang__  // It cannot clear a struct's padding.
    EXPECT_THROW(Dispatch(1, SpreadShadowKernel{from.data() + 1, to.Place(), 1, 1}), DeviceError);
#endif
  });
}

}  // namespace
}  // namespace sapwood::testing
