#include "server/watch/feed.h"

#include <algorithm>

#include "server/sessions/session.h"
#include "server/watch/difference.h"

namespace sapwood {
namespace {

// How far back a watcher can resume: four seconds of play, or less for a large world.
constexpr size_t kMostRecentTables = 128;
constexpr size_t kMostRecentBytes = 8 << 20;
constexpr size_t kMostSharedFrames = 4;
constexpr size_t kMostIdleFeeds = 8;

}  // namespace

Feed::Update Feed::Advance(const Session& session, const SceneTable* held) {
  const std::lock_guard lock(mutex_);
  const std::shared_ptr<const Snapshot> snapshot = CatchUp(session);
  const std::string start = held != nullptr ? held->token : "";
  if (const auto shared = frames_.find(start); shared != frames_.end()) {
    return {snapshot->sequence, recent_.back(), shared->second};
  }
  auto messages = std::make_shared<std::vector<v1::Frame>>(Difference(held, *recent_.back()));
  *messages->back().mutable_session() = snapshot->info;
  messages->back().set_durable(snapshot->durable);
  if (frames_.size() < kMostSharedFrames) frames_[start] = messages;
  return {snapshot->sequence, recent_.back(), messages};
}

std::shared_ptr<const SceneTable> Feed::Recall(const Session& session, const std::string& token) {
  const std::lock_guard lock(mutex_);
  CatchUp(session);
  const auto found = std::ranges::find(recent_, token, &SceneTable::token);
  return found != recent_.end() ? *found : nullptr;
}

std::shared_ptr<const Snapshot> Feed::CatchUp(const Session& session) {
  std::shared_ptr<const Snapshot> snapshot = session.snapshot();
  if (snapshot == snapshot_.lock()) return snapshot;
  recent_.push_back(SceneTable::Of(snapshot->world, with_light_,
                                   recent_.empty() ? nullptr : recent_.back().get()));
  recent_bytes_ += recent_.back()->row_bytes;
  snapshot_ = snapshot;
  frames_.clear();
  while (recent_.size() > kMostRecentTables ||
         (recent_.size() > 1 && recent_bytes_ > kMostRecentBytes)) {
    recent_bytes_ -= recent_.front()->row_bytes;
    recent_.pop_front();
  }
  return snapshot;
}

void Feeds::DropIdle() {
  const std::lock_guard lock(mutex_);
  recent_.clear();
}

std::shared_ptr<Feed> Feeds::For(const std::string& session_id, bool with_light) {
  const std::lock_guard lock(mutex_);
  std::weak_ptr<Feed>& known = feeds_[{session_id, with_light}];
  std::shared_ptr<Feed> feed = known.lock();
  if (!feed) known = feed = std::make_shared<Feed>(with_light);
  std::erase(recent_, feed);
  recent_.push_back(feed);
  if (recent_.size() > kMostIdleFeeds) recent_.pop_front();
  std::erase_if(feeds_, [](const auto& entry) { return entry.second.expired(); });
  return feed;
}

}  // namespace sapwood
