// The meshes and textures with which a watcher draws rows. They come from the library that exports
// use, so a plant looks the same in both.
#pragma once

#include <cstdint>
#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/plant/scene_view.h"
#include "sapwood/v1/frame.pb.h"
#include "sapwood/v1/geometry.pb.h"
#include "server/store/keyed_mutex.h"
#include "server/watch/rows.h"

namespace sapwood {

class OrganForm;

struct LookSource {
  uint32_t id() const;

  // Has the one organ prototype or stem style, and nothing else.
  std::shared_ptr<const v1::Species> description;
  std::string digest;
  bool wilted = false;
  int wither_level = 0;
};

// The looks of one species, and which of them each part has.
class SpeciesLooks {
 public:
  explicit SpeciesLooks(std::shared_ptr<const v1::Species> species);

  const v1::Species* species() const { return species_.get(); }
  // The fresh ones, which are always sent.
  const std::vector<LookSource>& all() const { return looks_; }
  // The wilted and the withered, which are sent only while a row has them.
  const std::vector<LookSource>& ailing() const { return ailing_; }

  RowHead SegmentHead(const PlantView& plant, size_t row) const;
  RowHead OrganHead(const PlantView& plant, size_t row) const;

 private:
  struct Organ {
    std::shared_ptr<const OrganForm> form;
    uint32_t variants = 1;
  };

  // `index` is into `looks_`.
  uint32_t IdOf(size_t index, bool wilted, int wither_level) const;

  const std::shared_ptr<const v1::Species> species_;
  std::vector<LookSource> looks_;   // Stem styles, then organs.
  std::vector<LookSource> ailing_;  // For each of those, every other state.
  size_t stem_count_ = 0;
  std::vector<Organ> organs_;
};

// Looks as messages. Each is built once while it stays among the recently used. Thread-safe.
class LookCache {
 public:
  using Messages = std::shared_ptr<const std::vector<v1::Frame>>;

  // Every message has `more` set.
  absl::StatusOr<Messages> Get(const LookSource& source, v1::LevelOfDetail lod);

 private:
  struct Entry {
    std::string key;
    Messages messages;
    size_t bytes = 0;
  };

  Messages Find(const std::string& key);
  void Keep(const std::string& key, const Messages& messages);

  KeyedMutex building_;
  std::mutex mutex_;
  std::list<Entry> entries_;  // Guarded by mutex_; the most recently used first.
  size_t bytes_ = 0;          // Guarded by mutex_.
};

}  // namespace sapwood
