#pragma once

#include <cstdint>
#include <functional>
#include <queue>
#include <vector>

#include "engine/growth/phytomer/state.h"

namespace sapwood::phytomer {

struct Event {
  // Events due at the same time run in this order.
  enum class Kind : uint8_t { kSeason, kFlowering, kShedding, kBloom, kBud, kApex };

  double due;
  Kind kind;
  uint32_t index;  // Of its record in State.

  auto operator<=>(const Event&) const = default;
};

// What is due next, so that growth costs time only where something happens. The `due` fields of the
// records are the truth: an event whose record no longer agrees is skipped.
class Agenda {
 public:
  void Add(double due, Event::Kind kind, size_t index = 0) {
    if (due != kNever) events_.push({due, kind, static_cast<uint32_t>(index)});
  }

  // Needed whenever records are erased, since that moves the rest.
  void Rebuild(const State& state) {
    events_ = {};
    Add(state.season.turn_due, Event::Kind::kSeason);
    Add(state.season.flowering_due, Event::Kind::kFlowering);
    Add(state.season.shedding_due, Event::Kind::kShedding);
    for (size_t i = 0; i < state.blooms.size(); ++i)
      Add(state.blooms[i].due, Event::Kind::kBloom, i);
    for (size_t i = 0; i < state.buds.size(); ++i) Add(state.buds[i].due, Event::Kind::kBud, i);
    for (size_t i = 0; i < state.shoots.size(); ++i)
      Add(state.shoots[i].due, Event::Kind::kApex, i);
  }

  double next_due() const { return events_.empty() ? kNever : events_.top().due; }

  Event Pop() {
    const Event event = events_.top();
    events_.pop();
    return event;
  }

 private:
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
};

}  // namespace sapwood::phytomer
