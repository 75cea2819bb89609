#include "server/watch/difference.h"

#include <cstring>
#include <span>
#include <utility>

namespace sapwood {
namespace {

// Fills messages of about 1 MiB, with whole rows.
class FrameWriter {
 public:
  using Column = std::string* (v1::Frame::*)();

  void Append(Column column, const void* data, size_t size) {
    (WithRoomFor(size).*column)()->append(static_cast<const char*>(data), size);
  }

  v1::Frame& WithRoomFor(size_t size) {
    if (filled_ >= (1 << 20)) {
      messages_.back().set_more(true);
      messages_.emplace_back();
      filled_ = 0;
    }
    filled_ += size;
    return messages_.back();
  }

  std::vector<v1::Frame> Finish() { return std::move(messages_); }

 private:
  std::vector<v1::Frame> messages_{1};
  size_t filled_ = 0;
};

// Walks two lists in order of `id`, with null for the side that lacks an entry.
template <typename T, typename Id, typename Visit>
void Pair(const std::vector<T>& before, const std::vector<T>& after, Id id, const Visit& visit) {
  size_t i = 0;
  for (const T& entry : after) {
    while (i < before.size() && id(before[i]) < id(entry)) visit(&before[i++], nullptr);
    visit(i < before.size() && id(before[i]) == id(entry) ? &before[i++] : nullptr, &entry);
  }
  while (i < before.size()) visit(&before[i++], nullptr);
}

template <typename Row>
void WriteRows(const std::vector<Row>& before, const std::vector<Row>& after,
               FrameWriter::Column changed, FrameWriter::Column removed, FrameWriter& writer) {
  const auto id = [](const Row& row) { return row.head.part_id; };
  Pair(before, after, id, [&](const void* old_row, const void* row) {
    if (row == nullptr) {
      writer.Append(removed, old_row, 2 * sizeof(uint32_t));  // A row begins with its two ids.
    } else if (old_row == nullptr || std::memcmp(old_row, row, sizeof(Row)) != 0) {
      writer.Append(changed, row, sizeof(Row));
    }
  });
}

void WritePlants(const SceneTable& from, const SceneTable& to, FrameWriter& writer) {
  using Entry = std::shared_ptr<const PlantTable>;
  static const PlantTable no_plant;
  const auto id = [](const Entry& plant) { return plant->id; };
  Pair(from.plants, to.plants, id, [&](const Entry* old_plant, const Entry* plant) {
    const PlantTable& before = old_plant != nullptr ? **old_plant : no_plant;
    const PlantTable& after = plant != nullptr ? **plant : no_plant;
    if (before.digest == after.digest) return;
    WriteRows(before.segments, after.segments, &v1::Frame::mutable_segments,
              &v1::Frame::mutable_removed_segments, writer);
    WriteRows(before.organs, after.organs, &v1::Frame::mutable_organs,
              &v1::Frame::mutable_removed_organs, writer);
    WriteRows(before.lit_organs, after.lit_organs, &v1::Frame::mutable_organs,
              &v1::Frame::mutable_removed_organs, writer);
  });
}

}  // namespace

std::vector<v1::Frame> Difference(const SceneTable* from, const SceneTable& to) {
  static const SceneTable nothing;
  const SceneTable& before = from != nullptr ? *from : nothing;
  FrameWriter writer;
  WritePlants(before, to, writer);
  const bool obstacles_changed = from == nullptr || from->obstacles->digest != to.obstacles->digest;
  if (obstacles_changed) {
    for (const v1::ObstacleMesh& mesh : to.obstacles->meshes) {
      *writer.WithRoomFor(mesh.positions().size()).add_obstacles() = mesh;
    }
  }
  std::vector<v1::Frame> messages = writer.Finish();
  v1::Frame& last = messages.back();
  for (const auto& look : before.looks) {
    if (!to.looks.contains(look.first)) last.add_dropped_looks(look.first);
  }
  last.set_keyframe(from == nullptr);
  last.set_obstacles_changed(obstacles_changed);
  last.set_resume_token(to.token);
  last.set_segment_row_bytes(sizeof(SegmentRow));
  last.set_organ_row_bytes(to.with_light ? sizeof(LitOrganRow) : sizeof(OrganRow));
  return messages;
}

}  // namespace sapwood
