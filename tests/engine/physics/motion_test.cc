// Climbers in motion, and the air.
#include "absl/strings/str_cat.h"
#include "engine/physics/air.h"
#include "proto/schema/json.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/physics.pb.h"
#include "sapwood/v1/plant.pb.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

constexpr float kTick = 0.024F;
constexpr const char* kFan =
    R"("emitters": [{"position": [-1.2, -0.1, 1], "velocity": [8, 0, 0]}])";

World Moved(World world, int ticks) {
  EXPECT_EQ(world.Move(int64_t{24'000'000} * ticks), absl::OkStatus());
  return world;
}

World InMotion(const std::string& species, double days) {
  return Stepped(FromScene(SpeciesScene(species, 1, R"(, "physics": {"motion": true})")), days);
}

std::string OnPart(const std::string& edit, PartId id, const std::string& more = "") {
  return absl::StrCat("{\"", edit, R"(": {"plant_id": 1, "part_id": )", id, more, "}}");
}

// The mean, over the segments that both have.
Vec3 MeanShift(const World& before, const World& after) {
  const Nodes& nodes = GraphOf(after).nodes;
  Vec3 sum;
  for (size_t row = 0; row < nodes.size(); ++row)
    sum += nodes.tip(row) - GraphOf(before).nodes.tip(GraphOf(before).FindNode(nodes.id[row]));
  return sum / nodes.size();
}

int Pieces(const World& world) {
  return static_cast<int>(std::ranges::count(GraphOf(world).nodes.parent, kNoRow));
}

TEST(MotionTest, AClimberStandsStillInStillAir) {
  const World world = InMotion("hop", 60);
  EXPECT_LT(Length(MeanShift(world, Moved(world, 40))), 1e-4);
}

TEST(MotionTest, ACutPieceFallsAtGLandsAndVanishes) {
  World world = InMotion("hanging_ivy", 120);
  const int row = std::ranges::min(
      Stem(world), {}, [&world](int other) { return GraphOf(world).nodes.tip(other).z; });
  const PartId id = GraphOf(world).nodes.id[row];
  Apply(world, OnPart("sever", id));
  const auto height = [&](int ticks) { return GraphOf(Moved(world, ticks)).nodes.tip(row).z; };
  EXPECT_NEAR((2 * height(2) - height(1) - height(3)) / (kTick * kTick), 9.81, 0.1);
  EXPECT_NEAR(height(100), 0.05, 0.05);
  EXPECT_EQ(GraphOf(Moved(world, 130)).FindNode(id), kNoRow);
}

TEST(MotionTest, DraggingPeelsAndBreaksButNeverStretches) {
  for (const bool breaks : {true, false}) {
    World world = InMotion("ivy", 200);
    if (!breaks)
      Apply(
          world,
          R"({"set_parameters": {"overrides": [{"path": "breaking_sensitivity", "value": "0"}]}})");
    const int row = Stem(world).back();
    const Vec3 start = GraphOf(world).nodes.tip(row);
    float stress = 0;
    for (int tick = 1; tick <= 100 && Pieces(world) == 1; ++tick) {
      const Vec3 hand = start - UnitY() * (0.03F * tick);
      Apply(world,
            OnPart("pin", GraphOf(world).nodes.id[row],
                   absl::StrCat(R"(, "position": [)", hand.x, ",", hand.y, ",", hand.z, "]")));
      world = Moved(world, 1);
      const Nodes& nodes = GraphOf(world).nodes;
      for (size_t i = 0; i < nodes.size(); ++i) {
        if (nodes.parent[i] == kNoRow) continue;
        ASSERT_NEAR(Length(nodes.tip(i) - nodes.tip(nodes.parent[i])) / nodes.length[i], 1, 0.02);
      }
      if (tick == 10) {
        EXPECT_THAT(nodes.tip(row), IsNear(hand, 0.12));
      }
      if (Pieces(world) == 1) stress = Max(stress, std::ranges::max(nodes.stress));
    }
    EXPECT_EQ(Pieces(world) > 1, breaks);
    EXPECT_EQ(stress > 0.5, breaks);
  }
}

TEST(MotionTest, AMovedWallTakesItsIvyAndARemovedOneDropsIt) {
  const World world = InMotion("ivy", 100);
  World moved = world;
  for (int i = 0; i < 10; ++i) {
    Apply(moved, R"({"move_obstacle": {"obstacle_id": 1, "offset": [0.005, 0, 0]}})");
    moved = Moved(moved, 2);
  }
  EXPECT_NEAR(MeanShift(world, moved).x, 0.05, 0.02);
  World bare = world;
  Apply(bare, R"({"remove_obstacle": {"obstacle_id": 1}})");
  bare = Moved(bare, 100);
  EXPECT_LT(bare.Measure().height_m(), 0.4 * world.Measure().height_m());
  // Turning motion off keeps the shape that it has come to.
  World still = bare;
  Apply(still, R"({"set_physics": {}})");
  EXPECT_LT(Length(MeanShift(bare, still)), 1e-3);
}

TEST(MotionTest, WindMovesEveryKindOfPlantAndASaveInMidSwingChangesNothing) {
  for (const auto& [species, days] : {std::pair{"hop", 40}, {"maize", 50}}) {
    for (const std::string wind : {R"("speed_m_per_s": 8)", kFan}) {
      const World still = InMotion(species, days);
      World world = still;
      Apply(world, absl::StrCat(R"({"set_wind": {)", wind, "}}"));
      World cut = world;
      for (const int64_t nanoseconds : {301'000'000, 3'000'000, 416'000'000}) {
        ASSERT_EQ(cut.Move(nanoseconds), absl::OkStatus());
        cut = World::Load(cut.Save()).value();
      }
      world = Moved(world, 30);
      EXPECT_GT(MeanShift(still, world).x, 0.003) << species << wind;
      EXPECT_TRUE(cut.Save() == world.Save()) << species << wind;
    }
  }
}

struct Tunnel {
  Tunnel() {
    ParseJson(absl::StrCat("{", kFan, "}"), wind).IgnoreError();
    FillPresets(wind);
    for (int i = 0; i < 1000; ++i) {  // A bush of 1.5 square metres across the wind.
      const Random random = Random(i);
      sails.push_back({{random.For(0).Uniform(-0.2F, 0.2F), random.For(1).Uniform(-0.4F, 0.2F),
                        random.For(2).Uniform(0.7F, 1.3F)},
                       {},
                       0.0015F,
                       0.01F});
    }
  }

  void Step(int tick) {
    Air air(wind, obstacles, Random(1), particles);
    breezes.resize(sails.size());
    air.Blow(sails, 0, kTick, breezes);
    air.Step(sails, breezes, tick, kTick);
  }

  v1::Wind wind;
  Obstacles obstacles;
  std::vector<AirParticle> particles;
  std::vector<Sail> sails;
  std::vector<Breeze> breezes;
};

TEST(AirTest, ThereIsAWakeBehindADensePlant) {
  const auto speed_behind = [](bool with_plant) {
    Tunnel tunnel;
    if (!with_plant) tunnel.sails.clear();
    for (int tick = 0; tick < 60; ++tick) tunnel.Step(tick);
    std::vector<Breeze> probe(1);
    Air(tunnel.wind, tunnel.obstacles, Random(1), tunnel.particles)
        .Blow(std::vector<Sail>{{{0.8F, -0.1F, 1}, {}, 0, 1}}, 0, kTick, probe);
    return probe[0].velocity.x;
  };
  EXPECT_NEAR(speed_behind(false), 8, 0.8);
  EXPECT_LT(speed_behind(true), 0.75 * speed_behind(false));
  RecordProperty("speeds", absl::StrCat(speed_behind(false), " ", speed_behind(true)));
}

TEST(AirTest, WhatOneGainsInMomentumTheOtherLoses) {
  for (const float plant_speed :
       {0.F, 12.F}) {  // The air pushes the plant; the plant pushes the air.
    Tunnel tunnel;
    const std::vector<Sail> bush = std::exchange(tunnel.sails, {});
    for (int tick = 0; tick < 15; ++tick) tunnel.Step(tick);
    tunnel.sails = bush;
    for (Sail& sail : tunnel.sails) sail.velocity.x = plant_speed;
    const std::vector<AirParticle> before = tunnel.particles;
    tunnel.Step(15);
    double air_gain = 0;
    for (size_t i = 0; i < before.size(); ++i)
      air_gain +=
          kAirDensity * before[i].volume * (tunnel.particles[i].velocity.x - before[i].velocity.x);
    double plant_gain = 0;
    for (const Breeze& breeze : tunnel.breezes)
      plant_gain += breeze.drag * (breeze.velocity.x - plant_speed) * kTick;
    EXPECT_GT(plant_gain * (8 - plant_speed), 0.5);
    // The rest is the still air between the particles.
    EXPECT_NEAR(-air_gain / plant_gain, 1, 0.1);
    RecordProperty(absl::StrCat("ratio_", plant_speed), absl::StrCat(-air_gain / plant_gain));
  }
}

}  // namespace
}  // namespace sapwood::testing
