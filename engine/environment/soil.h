// Water and nutrients in a block of soil (Li et al. 2023, section 6).
#pragma once

#include <memory>
#include <vector>

#include "engine/core/limits.h"
#include "engine/environment/soil_grid.h"
#include "engine/environment/weather.h"
#include "sapwood/v1/soil.pb.h"

namespace sapwood {

namespace storage::v1 {
class SoilBlob;
}

// What a root asks of one cell.
struct Draught {
  size_t cell;
  float litres;
  float nutrient_share;  // Of what the cell holds.
};

class Soil {
 public:
  // What a root tip senses.
  struct Sample {
    float nutrients = 0;
    float moisture = 0;
    Vec3 nutrient_gradient;  // For each metre.
    Vec3 moisture_gradient;
  };

  // `settings` has its presets, and nothing left to be sized from the plants.
  static absl::StatusOr<Soil> Create(const v1::Soil& settings, std::span<const Vec3> plants,
                                     Random random, const Limits& limits);
  static absl::StatusOr<Soil> Load(const storage::v1::SoilBlob& blob);
  void Save(storage::v1::SoilBlob& blob) const;

  const v1::Soil& settings() const { return *settings_; }
  const SoilGrid& grid() const { return *grid_; }
  // With what the soil now holds.
  v1::SoilBalance Balance() const;
  // The cells that `query`, which has passed Validate, asks for.
  absl::StatusOr<v1::SoilBlock> Read(const v1::SoilQuery& query) const;
  size_t ByteSize() const { return 8 * sizeof(float) * water_.size(); }

  // Water over field capacity: 1 is all that a root can want.
  float Moisture(size_t cell) const { return water_[cell] / grid_->field_capacity[cell]; }
  float Nutrients(size_t cell) const { return nutrients_[cell]; }
  // `cell` is open, and holds `point`.
  Sample SampleAt(size_t cell, Vec3 point) const;

  // Lets `hours` of the calendar pass.
  void Step(double hours, const Conditions& conditions);
  void Take(const Draught& draught);
  absl::Status Irrigate(const v1::Irrigate& edit);
  absl::Status Fertilise(const v1::Fertilise& edit);

 private:
  Soil(v1::Soil settings, SoilGrid grid);

  double litres_per_cell() const { return 1000.0 * grid_->cell_volume(); }
  absl::Status CheckWork() const;
  // These two change one cell, and return what really changed in the units of the balance.
  double AddWater(size_t cell, double fraction);
  double SetNutrients(size_t cell, float level);

  SoilCells HostCells();

  // soil_step.cc
  class Resident;
  void NoteChange(size_t cell);
  // `cells` and `surface` lie where kernels run.
  void Advance(const SoilCells& cells, const size_t* surface, double hours,
               const Conditions& conditions);

  std::shared_ptr<const v1::Soil> settings_;
  std::shared_ptr<const SoilGrid> grid_;
  std::vector<float> water_;  // m3/m3.
  std::vector<float> nutrients_;
  v1::SoilBalance books_;
  // What a device holds from the last tick, and the cells that have changed since.
  std::shared_ptr<Resident> resident_;
  std::vector<size_t> changed_;
};

}  // namespace sapwood
