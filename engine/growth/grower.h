// What the world asks of every growth model. A grower keeps its own state beside the plant's graph
// and knows no other grower.
#pragma once

#include <atomic>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/random.h"
#include "engine/environment/attractor.h"
#include "engine/environment/foliage.h"
#include "engine/environment/guidance.h"
#include "engine/environment/light.h"
#include "engine/environment/obstacles.h"
#include "engine/plant/plant_graph.h"
#include "engine/plant/ration.h"

namespace sapwood {

namespace v1 {
class Avoidance;
}  // namespace v1

namespace storage::v1 {
class PlantBlob;
}

inline constexpr double kNever = std::numeric_limits<double>::infinity();

// The segments and organs that a world may still add. Plants growing in parallel share it.
class PartBudget {
 public:
  PartBudget(int64_t limit, int64_t used) : limit_(limit), used_(used) {}

  // A negative count gives parts back.
  absl::Status Take(int64_t count);

 private:
  int64_t limit_;
  std::atomic<int64_t> used_;
};

// The world as a growing plant meets it. Nothing in it changes while plants grow.
struct Surroundings {
  PartBudget& budget;
  const Obstacles& obstacles;
  std::span<const Attractor> attractors;
  const Guidance& guidance;
  // Both null unless soft avoidance is on.
  const v1::Avoidance* avoidance = nullptr;
  const Foliage* foliage = nullptr;
  // 1 for a plant that wants for nothing. Less when its roots fall short or trees shade it.
  float vigour = 1;
  Ration ration;

  // For a grower that answers a want of carbon as it does any other.
  float Thrift() const { return vigour * ration.light * sqrtf(ration.plenty); }
};

// The error for a model whose plants cannot be built by hand.
absl::Status NotByHand();

// Ages are in days of development, which temperature may set apart from the calendar's.
class Grower {
 public:
  virtual ~Grower() = default;
  virtual std::unique_ptr<Grower> Clone() const = 0;
  virtual void Save(storage::v1::PlantBlob& blob) const = 0;
  virtual size_t ByteSize() const = 0;

  // The time of the next change of structure, or kNever.
  virtual double NextEvent() const = 0;
  // Makes the changes of structure due by `age`. Sizes may lag until Settle.
  virtual absl::Status Advance(double age, PlantGraph& graph, const Surroundings& around) = 0;
  // Brings sizes, colours and the pose up to `age`. How often it is called changes nothing.
  virtual void Settle(double age, PlantGraph& graph) = 0;

  // Follows a removal from the graph. `stumps` are the stem segments that lost a stem above them.
  virtual void AfterCut(double age, PlantGraph& graph, std::span<const PartId> stumps) = 0;
  // Follows a change of parameters. Settle follows each of these.
  virtual void AfterChange(double /*age*/, PlantGraph& /*graph*/) {}

  virtual bool IsDormant(double age) const = 0;
  virtual std::string ShootTypeName(int type) const = 0;
  // The shade by which its neighbours steer.
  virtual std::vector<ShadeSource> CastShade(double age, const PlantGraph& graph) const = 0;

  // One of the interfaces of abilities.h, or null if this grower cannot do that.
  template <typename Ability>
  Ability* As() {
    return dynamic_cast<Ability*>(this);
  }
  template <typename Ability>
  const Ability* As() const {
    return dynamic_cast<const Ability*>(this);
  }
};

// A species' model, checked and ready to make growers. Immutable.
class GrowthModel {
 public:
  virtual ~GrowthModel() = default;

  // A plant of age 0. If `empty`, it has no shoot and is left to be built by hand.
  virtual absl::StatusOr<std::unique_ptr<Grower>> Sow(Random random, bool empty, PlantGraph& graph,
                                                      const Surroundings& around) const = 0;
  // Reads and checks what Grower::Save wrote.
  virtual absl::StatusOr<std::unique_ptr<Grower>> Load(const storage::v1::PlantBlob& blob,
                                                       double age,
                                                       const PlantGraph& graph) const = 0;
  // The length of a typical leaf, in metres.
  virtual float LeafLength() const = 0;
};

}  // namespace sapwood
