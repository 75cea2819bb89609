// A device that fails under a stored session.
#include <filesystem>
#include <thread>

#include "server/sessions/session_manager.h"
#include "tests/cuda/watched_device.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

class DeviceFailureTest : public DeviceTest {
 protected:
  // A wilting bean in soil, in a real store.
  void WithSession(const std::function<void(Session&)>& use) {
    std::string folder = ::testing::TempDir() + "device-XXXXXX";
    ASSERT_NE(mkdtemp(folder.data()), nullptr);
    OnDevice([&] {
      const std::unique_ptr<Store> store = Store::Open(folder).value();
      SimulationGate gate(1);
      const MemoryGuard memory(INT64_MAX / 2);
      SessionManager sessions({}, *store, gate, memory);
      World world = Stepped(FromScene(SpeciesScene("bean", 1, R"(, "soil": {})")), 20);
      Apply(world, R"({"withhold": {}})");
      const auto make = [&] { return SessionManager::NewSession{world}; };
      use(*sessions.Open(sessions.Create("", {}, make).value().id()).value());
    });
    std::filesystem::remove_all(folder);
  }
};

TEST_F(DeviceFailureTest, AtAnyPointOfAStepLeavesTheSessionAtItsRevision) {
  WithSession([&](Session& session) {
    const auto before = session.snapshot();
    const WorldBlobs stored = before->world.Save();
    const auto step = [&] {
      const auto mutate = [](World& world, const IsCancelled&, Receipt&) { return world.Step(1); };
      return session.Change({}, "step", mutate, nullptr).status();
    };
    device->calls = 0;
    const WorldBlobs expected = Stepped(before->world, 1).Save();
    const int64_t calls = device->calls;
    ASSERT_GT(calls, 30);
    for (int part = 0; part <= 30; ++part) {
      device->failing_call = device->calls + (calls - 4) * part / 30;
      EXPECT_THROW(step().IgnoreError(), DeviceError) << part;
      ASSERT_EQ(session.snapshot()->info.revision(), before->info.revision());
    }
    EXPECT_TRUE(session.snapshot()->world.Save() == stored);
    EXPECT_EQ(step(), absl::OkStatus());
    EXPECT_TRUE(session.snapshot()->world.Save() == expected);
  });
}

TEST_F(DeviceFailureTest, StopsPlayAndSaysWhy) {
  WithSession([&](Session& session) {
    device->failing_call = device->calls + 5;
    v1::Playback playback;
    playback.set_days_per_second(30);
    ASSERT_EQ(session.Play(playback, nullptr).status(), absl::OkStatus());
    for (int i = 0; i < 3000 && session.snapshot()->info.has_playback(); ++i)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    EXPECT_THAT(session.snapshot()->info.play_error(), ::testing::HasSubstr("made to fail"));
    EXPECT_TRUE(session.snapshot()->durable);
  });
}

}  // namespace
}  // namespace sapwood::testing
