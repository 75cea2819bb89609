// Frames for the watchers of a session. Each state is tabulated once and each difference is taken
// once, however many watch. Nothing queues: a watcher asks for the newest state when it is ready.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "sapwood/v1/frame.pb.h"
#include "server/watch/scene_table.h"

namespace sapwood {

class Session;
struct Snapshot;

// Thread-safe.
class Feed {
 public:
  struct Update {
    uint64_t sequence = 0;  // Of the session's snapshot.
    std::shared_ptr<const SceneTable> table;
    std::shared_ptr<const std::vector<v1::Frame>> messages;  // Of one frame, without new looks.
  };

  explicit Feed(bool with_light) : with_light_(with_light) {}

  // The frame from `held` to the session's newest state; a keyframe if `held` is null.
  Update Advance(const Session& session, const SceneTable* held);

  // A recent table with this token, or null.
  std::shared_ptr<const SceneTable> Recall(const Session& session, const std::string& token);

 private:
  std::shared_ptr<const Snapshot> CatchUp(const Session& session);  // Needs mutex_.

  const bool with_light_;
  std::mutex mutex_;                                      // Guards all that follows.
  std::weak_ptr<const Snapshot> snapshot_;                // That of the newest table.
  std::deque<std::shared_ptr<const SceneTable>> recent_;  // Newest last.
  size_t recent_bytes_ = 0;
  // Frames to the newest table, by the token that they start from.
  std::map<std::string, std::shared_ptr<const std::vector<v1::Frame>>> frames_;
};

// The feeds of the sessions that are watched, and of the last few that were. Thread-safe.
class Feeds {
 public:
  // Watchers that ask for light have a feed of their own, so the others never wait for it.
  std::shared_ptr<Feed> For(const std::string& session_id, bool with_light);
  // Frees the feeds that nobody watches.
  void DropIdle();

 private:
  std::mutex mutex_;  // Guards all that follows.
  std::map<std::pair<std::string, bool>, std::weak_ptr<Feed>> feeds_;
  std::deque<std::shared_ptr<Feed>> recent_;  // Kept for watchers who reconnect.
};

}  // namespace sapwood
