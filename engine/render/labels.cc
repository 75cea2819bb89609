#include "engine/render/labels.h"

#include <algorithm>
#include <atomic>

#include "absl/container/flat_hash_map.h"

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

// In order of plant and part.
uint64_t KeyOf(const PartLabel& label) { return uint64_t{label.plant_id} << 32 | label.part_id; }

void KeepDistinct(std::vector<uint64_t>& values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

Ray RayThrough(const Stage& stage, int x, int y) {
  return stage.camera.Through(x + 0.5F, y + 0.5F);
}

std::vector<PartLabel> AllParts(const Model& model) {
  std::vector<PartLabel> parts;
  for (const Group& group : model.groups) {
    for (const Batch& batch : group.batches) {
      for (size_t i = 0; group.plant_id > 0 && i < batch.size(); ++i)
        parts.push_back({group.plant_id, group.part_id(batch, i), batch.kind, batch.material});
    }
  }
  return parts;
}

// A field's parts have no end, so those that show are found first. Some come more than once.
absl::StatusOr<std::vector<PartLabel>> PartsInView(const Stage& stage,
                                                   const IsCancelled& is_cancelled) {
  std::vector<PartLabel> parts;
  RETURN_IF_ERROR(InOrder(
      stage.camera.height, is_cancelled,
      [&](size_t y) {
        std::vector<Item> items;
        for (int x = 0; x < stage.camera.width; ++x) {
          const Ray ray = RayThrough(stage, x, static_cast<int>(y));
          const Touch touch = stage.tracer.Trace(ray, stage.DistanceToGround(ray));
          if (touch.found()) items.push_back(stage.tracer.ItemOf(touch));
        }
        KeepDistinct(items);
        return items;
      },
      [&](size_t /*y*/, const std::vector<Item>& items) {
        for (const Item item : items) {
          const PartLabel label = stage.tracer.LabelOf(item);
          if (label.plant_id > 0) parts.push_back(label);
        }
        return absl::OkStatus();
      }));
  return parts;
}

class Labeller {
 public:
  // `parts` has every part of a plant that shows.
  Labeller(const Stage& stage, const std::vector<PartLabel>& parts)
      : stage_(stage), width_(stage.camera.width), height_(stage.camera.height) {
    const size_t pixels = static_cast<size_t>(width_) * height_;
    maps_.depth.resize(pixels);
    maps_.normals.resize(pixels);
    maps_.semantic.resize(pixels);
    maps_.plants.resize(pixels);
    maps_.parts.resize(pixels);
    for (const Group& group : stage.model.groups) {
      if (group.plant_id > 0) maps_.plant_covers[group.plant_id];
    }
    for (const PartLabel& part : parts) {
      if (!index_of_.try_emplace(KeyOf(part), parts_.size()).second) continue;
      parts_.push_back({part});
      maps_.plant_covers[part.plant_id];
    }
  }

  // Rows may be traced at the same time. `maps_.parts` holds indices into `parts_`, plus 1, until
  // they are numbered as instances.
  void TraceRow(int y) {
    std::vector<Item> items;
    for (int x = 0; x < width_; ++x) {
      const Ray ray = RayThrough(stage_, x, y);
      items.clear();
      const Touch touch = stage_.tracer.TraceThrough(ray, stage_.DistanceToGround(ray), items);
      const Sighting sighting = stage_.Sight(ray, touch);
      if (sighting.kind == kSkyKind) continue;
      const size_t pixel = static_cast<size_t>(y) * width_ + x;
      maps_.depth[pixel] = sighting.distance * Dot(ray.direction, stage_.camera.forward);
      maps_.normals[pixel] = sighting.normal;
      maps_.semantic[pixel] = sighting.kind;
      maps_.plants[pixel] = sighting.hit.label.plant_id;
      if (maps_.plants[pixel] > 0) maps_.parts[pixel] = index_of_.at(KeyOf(sighting.hit.label)) + 1;
      CountHidden(items, x == 0 || y == 0 || x == width_ - 1 || y == height_ - 1);
    }
  }

  LabelMaps Finish() {
    for (size_t pixel = 0; pixel < maps_.parts.size(); ++pixel) {
      if (maps_.parts[pixel] == 0) continue;
      const int x = static_cast<int>(pixel % width_);
      const int y = static_cast<int>(pixel / width_);
      CountSeen(parts_[maps_.parts[pixel] - 1].cover, x, y);
      CountSeen(maps_.plant_covers[maps_.plants[pixel]], x, y);
    }
    std::vector<uint32_t> seen;
    for (uint32_t index = 0; index < parts_.size(); ++index) {
      if (parts_[index].cover.pixels > 0) seen.push_back(index);
    }
    std::ranges::sort(seen, {}, [this](uint32_t index) { return KeyOf(parts_[index].label); });
    std::vector<uint32_t> instance_of(parts_.size() + 1);
    for (const uint32_t index : seen) {
      maps_.seen.push_back(parts_[index]);
      instance_of[index + 1] = maps_.seen.size();
    }
    for (uint32_t& part : maps_.parts) part = instance_of[part];
    return std::move(maps_);
  }

 private:
  // Spoils `items`.
  void CountHidden(std::vector<Item>& items, bool on_edge) {
    for (Item& item : items) item = KeyOf(stage_.tracer.LabelOf(item));
    KeepDistinct(items);
    uint32_t last_plant = 0;
    for (const uint64_t key : items) {
      if (const auto part = index_of_.find(key); part != index_of_.end())
        CountAlone(parts_[part->second].cover, on_edge);
      const auto plant_id = static_cast<uint32_t>(key >> 32);
      if (plant_id == std::exchange(last_plant, plant_id)) continue;
      if (const auto plant = maps_.plant_covers.find(plant_id); plant != maps_.plant_covers.end())
        CountAlone(plant->second, on_edge);
    }
  }

  const Stage& stage_;
  int width_, height_;
  std::vector<SeenPart> parts_;
  absl::flat_hash_map<uint64_t, uint32_t> index_of_;  // Into `parts_`, by key.
  LabelMaps maps_;
};

}  // namespace

absl::StatusOr<LabelMaps> TraceLabels(const Stage& stage, const IsCancelled& is_cancelled) {
  ASSIGN_OR_RETURN(const std::vector<PartLabel> parts,
                   stage.model.plot ? PartsInView(stage, is_cancelled) : AllParts(stage.model));
  Labeller labeller(stage, parts);
  ParallelFor(stage.camera.height, [&](size_t y) {
    if (!is_cancelled || !is_cancelled()) labeller.TraceRow(static_cast<int>(y));
  });
  RETURN_IF_ERROR(CheckCancelled(is_cancelled));
  return labeller.Finish();
}

}  // namespace sapwood
