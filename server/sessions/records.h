// How a session's record follows from its world.
#pragma once

#include <cstddef>
#include <string>

#include "absl/status/status.h"
#include "engine/world/world.h"
#include "server/store/store.h"

namespace sapwood {

// Sets the age, the measures and the species.
void DescribeWorld(const World& world, v1::Session& session);

// Whether it was stored by a release that measured neither masses nor living plants.
bool LacksMasses(const v1::Session& session);

// Sets the fields that a Session and a GenerateSummary share.
template <typename Message>
void DescribeSetting(const World& world, Message& message) {
  message.set_living(world.living());
  message.set_date(world.date());
  message.clear_latitude_deg();
  if (const auto latitude = world.latitude_deg()) message.set_latitude_deg(*latitude);
  message.clear_plot();
  if (const auto plot = world.plot()) {
    auto& ground = *message.mutable_plot();
    ground.mutable_center()->set_x(plot->center.x);
    ground.mutable_center()->set_y(plot->center.y);
    ground.mutable_center()->set_z(plot->center.z);
    ground.set_size_x_m(plot->size_x);
    ground.set_size_y_m(plot->size_y);
  }
}

// Raises the revision, for a record whose history now ends in `world`.
void AdvanceRevision(const World& world, SessionRecord& record);

// Adds `world` to the history as a new revision, and keeps the newest `history_limit` entries.
void PushHistory(const World& world, const std::string& change, size_t history_limit,
                 SessionRecord& record);

absl::Status CheckSessionName(const std::string& name);

}  // namespace sapwood
