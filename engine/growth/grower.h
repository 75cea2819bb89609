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
#include "engine/plant/particle.h"
#include "engine/plant/plant_graph.h"

namespace sapwood {

namespace v1 {
class AddShoot;
class AppendPhytomers;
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
};

// The totals of a shoot that balances its growth against its roots (rhizomorph/system.h).
struct ShootSignals {
  float flux;
  float maintenance;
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
  // A shoot that gives these cannot grow without roots.
  virtual std::optional<ShootSignals> Signals() const { return std::nullopt; }
  virtual std::string ShootTypeName(int type) const = 0;

  // Adds to `foliage` the leaves with ids from `first` on. `foliage_epoch` changes whenever a leaf
  // is lost, which calls for a new index.
  virtual void AddFoliage(PartId /*first*/, Foliage& /*foliage*/) const {}
  virtual uint64_t foliage_epoch() const { return 0; }

  // The world stops at this age and, if a plant then awaits it, shares out the light: every plant
  // casts its shade, and every plant may take from the field. `plant` is its index there.
  virtual double NextNeedForLight() const { return kNever; }
  virtual bool AwaitsLight() const { return false; }
  virtual std::vector<ShadeSource> CastShade(double age, const PlantGraph& graph) const = 0;
  virtual absl::Status TakeLight(const LightField& /*field*/, size_t /*plant*/, double /*age*/,
                                 const PlantGraph& /*graph*/, const Surroundings& /*around*/) {
    return absl::OkStatus();
  }
  // Where a plant that is too small for the field to resolve feels the shade of others.
  virtual std::optional<Vec3> ShadeProbe(const PlantGraph& /*graph*/) const { return std::nullopt; }

  // A climber's, one for each of its nodes. The pose of such a plant is state, and is never reset.
  virtual std::span<const Particle> particles() const { return {}; }
  virtual std::span<Particle> mutable_particles() { return {}; }

  // Building by hand, where the model allows it. The messages have passed Complete.
  virtual absl::StatusOr<ShootId> AddShoot(const v1::AddShoot& edit, double age, PlantGraph& graph,
                                           const Surroundings& around);
  virtual absl::Status Append(const v1::AppendPhytomers& edit, double age, PlantGraph& graph,
                              const Surroundings& around);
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
