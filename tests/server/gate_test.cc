#include "server/sessions/gate.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <thread>
#include <vector>

namespace sapwood {
namespace {

void AwaitWaiting(const Gate& gate, int count) {
  while (gate.waiting() != count) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

TEST(GateTest, AdmitsInOrderOfArrivalAndSkipsThoseWhoGaveUp) {
  Gate gate(1);
  Gate::Pass first = *gate.Enter(nullptr);
  std::atomic<bool> third_gives_up = false;
  std::vector<int> admitted;  // Guarded by the gate.
  std::vector<std::jthread> threads;
  for (int i = 0; i < 5; ++i) {
    threads.emplace_back([&, i] {
      const auto pass = gate.Enter([&] { return i == 2 && third_gives_up; });
      if (pass.ok()) admitted.push_back(i);
    });
    AwaitWaiting(gate, i + 1);
  }
  third_gives_up = true;
  AwaitWaiting(gate, 4);
  first.reset();
  threads.clear();
  EXPECT_THAT(admitted, testing::ElementsAre(0, 1, 3, 4));
  EXPECT_TRUE(gate.Enter([] { return true; }).ok());  // No place was lost.
}

}  // namespace
}  // namespace sapwood
