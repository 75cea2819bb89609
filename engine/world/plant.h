// One plant of a world: its graph, its grower and its species.
#pragma once

#include <memory>
#include <span>

#include "engine/growth/grower.h"
#include "engine/plant/plant_graph.h"
#include "engine/world/species_model.h"

namespace sapwood {

// The tick of the calendar clock.
inline constexpr int kHoursPerDay = 24;

struct Removed {
  uint32_t nodes = 0;
  uint32_t organs = 0;
};

// Times are the world's, in whole hours.
class Plant {
 public:
  // How a plant joined the world.
  struct Start {
    int64_t hour = 0;
    double age_days = 0;
    bool from_file = false;
  };

  Plant(uint32_t id, SharedSpecies species, Start start, PlantGraph graph,
        std::unique_ptr<Grower> grower);
  Plant(const Plant& other);
  Plant& operator=(const Plant&) = delete;

  static absl::StatusOr<std::shared_ptr<Plant>> Load(uint32_t id, SharedSpecies species,
                                                     const storage::v1::PlantBlob& blob,
                                                     int64_t hour);
  void Save(storage::v1::PlantBlob& blob) const;

  uint32_t id() const { return id_; }
  const SharedSpecies& species() const { return species_; }
  bool from_file() const { return start_.from_file; }
  double AgeAt(int64_t hour) const {
    return start_.age_days + static_cast<double>(hour - start_.hour) / kHoursPerDay;
  }
  const PlantGraph& graph() const { return graph_; }
  PlantGraph& graph() { return graph_; }
  const Grower& grower() const { return *grower_; }
  Grower& grower() { return *grower_; }
  size_t ByteSize() const;

  // The first hour at which the plant is at least `age` days old; the end of time for kNever.
  int64_t HourOfAge(double age) const;
  // Makes the changes of structure that are due by `hour`.
  absl::Status Grow(int64_t hour, Surroundings around);
  // `index` is the plant's own in `field`.
  absl::Status TakeLight(const LightField& field, size_t index, PartBudget& budget);

  // Removes the given rows and all that they bear, and lets the grower respond.
  Removed Cut(int64_t hour, std::span<const int32_t> node_rows,
              std::span<const int32_t> organ_rows);

  // This plant under other parameters.
  absl::StatusOr<std::shared_ptr<Plant>> WithSpecies(SharedSpecies species, int64_t hour) const;

 private:
  uint32_t id_;
  SharedSpecies species_;
  Start start_;
  PlantGraph graph_;
  std::unique_ptr<Grower> grower_;
  float shade_ = 0;  // The share of the sky that others hide.
};

}  // namespace sapwood
