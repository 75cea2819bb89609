// Water and nutrients in a block of soil (Li et al. 2023, section 6).
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "engine/core/limits.h"
#include "engine/environment/soil_grid.h"
#include "sapwood/v1/soil.pb.h"

namespace sapwood {

namespace storage::v1 {
class SoilBlob;
}

// What a soil meets in one tick.
struct SoilWeather {
  float rain_mm_per_day = 0;
  float dryness = 1;  // Of the air, as Dryness gives it.
  float temperature_c = 20;
  // Whether storms run off and nitrogen is mineralised, rather than as in the paper.
  bool living = false;
  bool ample_water = false;
};

// The ground that a plant hides from the sun.
struct Shadow {
  Vec3 center;
  float area;
};

// Adds each amount of one balance to that of another.
void AddBalance(const v1::SoilBalance& more, v1::SoilBalance& sum);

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
  float Value(v1::SoilField field, size_t cell) const;
  size_t ByteSize() const { return 10 * sizeof(float) * water_.size(); }
  double evaporated_litres_a_day() const { return evaporated_litres_a_day_; }

  // Water over field capacity: 1 is all that a root can want.
  float Moisture(size_t cell) const { return water_[cell] / grid_->field_capacity[cell]; }
  float Waterlogging(size_t cell) const {
    return SoilCells::Waterlogging(water_[cell], grid_->field_capacity[cell],
                                   grid_->capacity[cell]);
  }
  float Nutrients(size_t cell) const { return nutrients_[cell]; }
  // What roots could take from it.
  double Litres(size_t cell) const { return water_[cell] * litres_per_cell(); }
  double NitrogenKg(size_t cell) const;
  // `cell` is open, and holds `point`.
  Sample SampleAt(size_t cell, Vec3 point) const;

  // Lets `hours` of the calendar pass.
  void Step(double hours, const SoilWeather& weather, std::span<const Shadow> shadows);
  // Each returns what the cell really gave.
  double TakeLitres(size_t cell, double litres);
  double TakeNitrogenKg(size_t cell, double kilograms);

  // The highest open cell that a region covers in each column.
  std::vector<size_t> Tops(const v1::Region& region) const;
  // Each returns whether the region holds any of this soil.
  bool Pour(const v1::Region& region, double millimetres);
  bool Fertilise(const v1::Fertilise& edit);

  // For beds. The first makes a new soil as wet and as rich as the cells that `find` gives, where
  // its soil is not null. What the last two give up counts as never having been there.
  void StartLike(const std::function<std::pair<const Soil*, size_t>(Vec3)>& find);
  void Hollow(const Box& columns);
  void CloseBooksOf(const Soil& gone);

 private:
  Soil(v1::Soil settings, SoilGrid grid, SoilGrid::Content content);

  double litres_per_cell() const { return 1000.0 * grid_->cell_volume(); }
  absl::Status CheckWork() const;
  // Books a change from `before`, which was its balance, as one of its start.
  void Restate(const v1::SoilBalance& before);
  // These two change one cell, and return what really changed in the units of the balance.
  double AddWater(size_t cell, double fraction);
  double SetNutrients(size_t cell, float level);

  SoilCells HostCells();

  // soil_step.cc
  class Resident;
  void NoteChange(size_t cell);
  std::vector<float> OpenSky(std::span<const Shadow> shadows) const;
  double StormRunoff(size_t top, double rain_mm) const;
  // `cells` lie where kernels run.
  void Advance(const SoilCells& cells, double hours, const SoilWeather& weather,
               std::span<const Shadow> shadows);

  std::shared_ptr<const v1::Soil> settings_;
  std::shared_ptr<const SoilGrid> grid_;
  std::vector<float> water_;  // m3/m3.
  std::vector<float> nutrients_;
  v1::SoilBalance books_;
  double evaporated_litres_a_day_ = 0;
  // What a device holds from the last tick, and the cells that have changed since.
  std::shared_ptr<Resident> resident_;
  std::vector<size_t> changed_;
};

}  // namespace sapwood
