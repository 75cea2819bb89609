#include "engine/render/labels.h"

#include <algorithm>
#include <atomic>
#include <tuple>

namespace sapwood {
namespace {

// Whole numbers and flags come to the same in any order, so threads may share a Cover.
void CountAlone(Cover& cover, bool on_edge) {
  std::atomic_ref(cover.alone).fetch_add(1, std::memory_order_relaxed);
  if (on_edge) std::atomic_ref(cover.truncated).store(true, std::memory_order_relaxed);
}

void CountSeen(Cover& cover, int x, int y) {
  ++cover.pixels;
  cover.left = std::min(cover.left, x);
  cover.right = std::max(cover.right, x);
  cover.top = std::min(cover.top, y);
  cover.bottom = std::max(cover.bottom, y);
}

template <typename Value>
void KeepDistinct(std::vector<Value>& values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

class Labeller {
 public:
  explicit Labeller(const Stage& stage)
      : stage_(stage),
        width_(stage.camera.width),
        height_(stage.camera.height),
        covers_(stage.tracer.item_count()) {
    const size_t pixels = static_cast<size_t>(width_) * height_;
    maps_.depth.resize(pixels);
    maps_.normals.resize(pixels);
    maps_.semantic.resize(pixels);
    maps_.plants.resize(pixels);
    maps_.parts.resize(pixels);
    for (const Group& group : stage.model.groups) {
      if (group.plant_id > 0) maps_.plant_covers[group.plant_id];
    }
  }

  // Rows may be traced at the same time. `parts` holds the tracer's items, plus 1, until they are
  // numbered as instances.
  void TraceRow(int y) {
    std::vector<uint32_t> items;
    for (int x = 0; x < width_; ++x) {
      const Ray ray = stage_.camera.Through(x + 0.5F, y + 0.5F);
      items.clear();
      const Touch touch = stage_.tracer.TraceThrough(ray, stage_.DistanceToGround(ray), items);
      const Sighting sighting = stage_.Sight(ray, touch);
      if (sighting.kind == kSkyKind) continue;
      const size_t pixel = static_cast<size_t>(y) * width_ + x;
      maps_.depth[pixel] = sighting.distance * Dot(ray.direction, stage_.camera.forward);
      maps_.normals[pixel] = sighting.normal;
      maps_.semantic[pixel] = sighting.kind;
      maps_.plants[pixel] = sighting.hit.label.plant_id;
      if (maps_.plants[pixel] > 0) maps_.parts[pixel] = stage_.tracer.ItemOf(touch) + 1;
      CountHidden(items, x == 0 || y == 0 || x == width_ - 1 || y == height_ - 1);
    }
  }

  LabelMaps Finish() {
    for (size_t pixel = 0; pixel < maps_.parts.size(); ++pixel) {
      if (maps_.parts[pixel] == 0) continue;
      const int x = static_cast<int>(pixel % width_);
      const int y = static_cast<int>(pixel / width_);
      CountSeen(covers_[maps_.parts[pixel] - 1], x, y);
      CountSeen(maps_.plant_covers[maps_.plants[pixel]], x, y);
    }
    std::vector<uint32_t> items;
    for (uint32_t item = 0; item < covers_.size(); ++item) {
      if (covers_[item].pixels > 0) items.push_back(item);
    }
    std::ranges::sort(items, {}, [this](uint32_t item) {
      const PartLabel& label = stage_.tracer.label(item);
      return std::tuple(label.plant_id, label.part_id, item);
    });
    std::vector<uint32_t> instance_of(covers_.size() + 1);
    for (const uint32_t item : items) {
      maps_.seen.push_back({stage_.tracer.label(item), covers_[item]});
      instance_of[item + 1] = maps_.seen.size();
    }
    for (uint32_t& part : maps_.parts) part = instance_of[part];
    return std::move(maps_);
  }

 private:
  // Spoils `items`.
  void CountHidden(std::vector<uint32_t>& items, bool on_edge) {
    KeepDistinct(items);
    for (uint32_t& item : items) {
      CountAlone(covers_[item], on_edge);
      item = stage_.tracer.label(item).plant_id;
    }
    KeepDistinct(items);
    for (const uint32_t plant : items) {
      if (plant > 0) CountAlone(maps_.plant_covers.at(plant), on_edge);
    }
  }

  const Stage& stage_;
  int width_, height_;
  std::vector<Cover> covers_;  // By item.
  LabelMaps maps_;
};

}  // namespace

absl::StatusOr<LabelMaps> TraceLabels(const Stage& stage, const IsCancelled& is_cancelled) {
  Labeller labeller(stage);
  ParallelFor(stage.camera.height, [&](size_t y) {
    if (!is_cancelled || !is_cancelled()) labeller.TraceRow(static_cast<int>(y));
  });
  RETURN_IF_ERROR(CheckCancelled(is_cancelled));
  return labeller.Finish();
}

}  // namespace sapwood
