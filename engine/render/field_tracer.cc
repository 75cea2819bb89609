#include "engine/render/field_tracer.h"

#include <algorithm>

#include "engine/render/folded_plot.h"
#include "engine/render/model_tracer.h"
#include "engine/render/plot_walk.h"

namespace sapwood {
namespace {

using Touches = std::array<Touch, Packet::kSize>;

// Touch::place holds a cell as two int16, or this for an obstacle. It is also an item's upper half.
constexpr uint32_t kObstacle = 0x80008000;

uint32_t PlaceOf(Cell cell) {
  return static_cast<uint16_t>(cell.x) | uint32_t{static_cast<uint16_t>(cell.y)} << 16;
}

Item ItemAt(uint32_t place, Item own) { return Item{place} << 32 | own; }

Touch OnWholeRay(Touch touch, const Leg& leg) {
  touch.distance += leg.start;
  touch.place = PlaceOf(leg.cell);
  return touch;
}

class FieldTracer final : public Tracer {
 public:
  FieldTracer(const Tiling& tiling, FoldedPlot folded)
      : tiling_(tiling), folded_(std::move(folded)) {}

  absl::Status Build(int64_t max_triangles, int64_t rays, const IsCancelled& is_cancelled) {
    ASSIGN_OR_RETURN(plants_,
                     ModelTracer::Create(folded_.plants, max_triangles, rays, is_cancelled));
    if (folded_.obstacles.groups.empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(obstacles_,
                     ModelTracer::Create(folded_.obstacles, max_triangles, rays, is_cancelled));
    return absl::OkStatus();
  }

  Touch Trace(const Ray& ray, float max_distance) const override {
    Touch behind = obstacles_ ? obstacles_->Trace(ray, max_distance) : Touch{max_distance};
    behind.place = kObstacle;
    for (PlotWalk walk = Walk(ray, behind.distance); !walk.done();) {
      const Leg leg = walk.Next();
      const Touch touch = plants_->Trace(leg.ray, leg.length);
      if (touch.found()) return OnWholeRay(touch, leg);
    }
    return behind;
  }

  Touches Trace(const Packet& packet) const override {
    Touches touches = obstacles_ ? obstacles_->Trace(packet) : Touches{};
    Packet clear = packet;
    for (int i = 0; i < Packet::kSize; ++i) {
      if (!touches[i].found()) touches[i].distance = packet.max_distances[i];
      touches[i].place = kObstacle;
      clear.max_distances[i] = touches[i].distance;
    }
    WalkTogether(
        clear, [this](const Packet& legs) { return plants_->Trace(legs); },
        [&touches](int i, const Touch& touch, const Leg& leg) {
          if (touch.found()) touches[i] = OnWholeRay(touch, leg);
          return touch.found();
        });
    return touches;
  }

  Touch TraceThrough(const Ray& ray, float max_distance, std::vector<Item>& items) const override {
    const auto pass = [&items](const ModelTracer& tracer, const Ray& stretch, float length,
                               uint32_t place) {
      const size_t known = items.size();
      tracer.TraceThrough(stretch, length, items);
      for (Item& item : std::span(items).subspan(known)) item = ItemAt(place, item);
    };
    const Touch first = Trace(ray, max_distance);
    if (!first.found()) return first;
    items.push_back(ItemOf(first));
    if (obstacles_) pass(*obstacles_, ray, max_distance, kObstacle);
    for (PlotWalk walk = Walk(ray, max_distance); !walk.done();) {
      const Leg leg = walk.Next();
      pass(*plants_, leg.ray, leg.length, PlaceOf(leg.cell));
    }
    return first;
  }

  // Whatever a leg meets beyond its own plot is part of the field too.
  bool Blocked(const Ray& ray) const override {
    for (PlotWalk walk = Walk(ray, INFINITY); !walk.done();) {
      if (plants_->Blocked(walk.Next().ray)) return true;
    }
    return obstacles_ && obstacles_->Blocked(ray);
  }

  std::array<bool, Packet::kSize> Blocked(const Packet& packet) const override {
    auto blocked = obstacles_ ? obstacles_->Blocked(packet) : std::array<bool, Packet::kSize>{};
    WalkTogether(
        packet, [this](const Packet& legs) { return plants_->Blocked(legs); },
        [&blocked](int i, bool met, const Leg& /*leg*/) { return blocked[i] = blocked[i] || met; });
    return blocked;
  }

  Hit Describe(const Touch& touch, bool fine) const override {
    Hit hit = TracerAt(touch.place).Describe(touch, fine);
    hit.label = Relabelled(hit.label, touch.place);
    return hit;
  }

  Item ItemOf(const Touch& touch) const override {
    return ItemAt(touch.place, TracerAt(touch.place).ItemOf(touch));
  }

  PartLabel LabelOf(Item item) const override {
    const auto place = static_cast<uint32_t>(item >> 32);
    return Relabelled(TracerAt(place).LabelOf(static_cast<uint32_t>(item)), place);
  }

 private:
  PlotWalk Walk(const Ray& ray, float max_distance) const {
    return {tiling_, folded_.bounds, ray, max_distance};
  }

  // Gives `trace` the next leg of each ray at once, until `stops(ray, result, leg)` for them all.
  template <typename TraceLegs, typename Stops>
  void WalkTogether(const Packet& packet, const TraceLegs& trace, const Stops& stops) const {
    std::array<PlotWalk, Packet::kSize> walks;
    for (int i = 0; i < Packet::kSize; ++i)
      walks[i] = Walk(packet.rays[i], packet.max_distances[i]);
    while (!std::ranges::all_of(walks, &PlotWalk::done)) {
      std::array<Leg, Packet::kSize> legs;
      Packet stretches;
      for (int i = 0; i < Packet::kSize; ++i) {
        if (!walks[i].done()) legs[i] = walks[i].Next();
        stretches.rays[i] = legs[i].ray;
        stretches.max_distances[i] = legs[i].length;
      }
      const auto results = trace(stretches);
      for (int i = 0; i < Packet::kSize; ++i) {
        if (legs[i].length > 0 && stops(i, results[i], legs[i])) walks[i] = {};
      }
    }
  }

  const ModelTracer& TracerAt(uint32_t place) const {
    return place == kObstacle ? *obstacles_ : *plants_;
  }

  PartLabel Relabelled(PartLabel label, uint32_t place) const {
    if (place == kObstacle) return label;
    const auto [plant_id, from] = folded_.sources[label.plant_id];
    const Cell cell{from.x + static_cast<int16_t>(place),
                    from.y + static_cast<int16_t>(place >> 16)};
    label.plant_id = plant_id > 0 ? tiling_.CopyId(plant_id, cell) : 0;
    return label;
  }

  Tiling tiling_;
  FoldedPlot folded_;
  std::unique_ptr<ModelTracer> plants_;
  std::unique_ptr<ModelTracer> obstacles_;  // Null if there are none.
};

}  // namespace

absl::StatusOr<std::unique_ptr<Tracer>> MakeFieldTracer(const Model& model, int64_t max_triangles,
                                                        int64_t rays,
                                                        const IsCancelled& is_cancelled) {
  const Tiling tiling(model);
  ASSIGN_OR_RETURN(FoldedPlot folded, Fold(model, tiling, is_cancelled));
  auto tracer = std::make_unique<FieldTracer>(tiling, std::move(folded));
  RETURN_IF_ERROR(tracer->Build(max_triangles, rays, is_cancelled));
  return tracer;
}

}  // namespace sapwood
