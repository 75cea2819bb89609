// Traces a model with Embree. Organs are instances, so a scene takes memory for its parts and not
// for their triangles.
#pragma once

#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/render/tracer.h"

namespace sapwood {

// Borrows a painted model.
class ModelTracer final : public Tracer {
 public:
  // `max_triangles` counts those that are not instances. The more `rays` are to come, the larger
  // the scene that is worth baking whole.
  static absl::StatusOr<std::unique_ptr<ModelTracer>> Create(const Model& model,
                                                             int64_t max_triangles, int64_t rays,
                                                             const IsCancelled& is_cancelled);
  ~ModelTracer() override;

  Touch Trace(const Ray& ray, float max_distance) const override;
  std::array<Touch, Packet::kSize> Trace(const Packet& packet) const override;
  Touch TraceThrough(const Ray& ray, float max_distance, std::vector<Item>& items) const override;
  bool Blocked(const Ray& ray) const override;
  std::array<bool, Packet::kSize> Blocked(const Packet& packet) const override;
  Hit Describe(const Touch& touch, bool fine) const override;

  // Items are numbered from 0, and fit 32 bits.
  Item ItemOf(const Touch& touch) const override {
    return touch.instance != Touch::kNone ? touch.instance
                                          : instances_.size() + part_of_triangle_[touch.triangle];
  }
  PartLabel LabelOf(Item item) const override {
    return item < instances_.size() ? instances_[item].label
                                    : baked_.labels[item - instances_.size()];
  }

 private:
  struct Embree;
  struct Instance {
    const Placement* placement;
    PartLabel label;
  };

  explicit ModelTracer(const Model& model);
  void AddInstances(const Piece& piece);
  bool InCutout(const Touch& touch) const;

  const Model& model_;
  Mesh baked_;
  std::vector<uint32_t> part_of_triangle_;
  std::vector<Instance> instances_;
  bool has_cutouts_ = false;
  std::unique_ptr<Embree> embree_;
};

}  // namespace sapwood
