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

// Raises the revision, for a record whose history now ends in `world`.
void AdvanceRevision(const World& world, SessionRecord& record);

// Adds `world` to the history as a new revision, and keeps the newest `history_limit` entries.
void PushHistory(const World& world, const std::string& change, size_t history_limit,
                 SessionRecord& record);

absl::Status CheckSessionName(const std::string& name);

}  // namespace sapwood
