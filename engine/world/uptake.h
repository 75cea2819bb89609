// The water and nitrogen that plants draw from a soil which they share.
#pragma once

#include "engine/environment/root_zone.h"
#include "engine/world/world_state.h"

namespace sapwood {

// The weather of the days that a tick spans.
struct TickWeather {
  TickWeather(const WorldState& world, int64_t from_hour, int64_t hours);

  float days;
  Sky sky;                 // Of the last of them.
  float reference_et = 0;  // Millimetres a day.
  SoilWeather soil;
};

// The ground that a plant hides from the sun, in square metres.
float ShadowOf(const Plant& plant, const Sky& day);

// The length of root in each cell, of all plants together.
class RootCrowd {
 public:
  explicit RootCrowd(const Land& land);

  void Add(const Plant& plant, const RootZone& zone);
  float At(Land::Spot spot) const { return lengths_[spot.block][spot.cell]; }

 private:
  std::vector<std::vector<float>> lengths_;
};

// One plant's part in a tick. All plants Ask of the same soil, and only then Take, in order.
class Uptake {
 public:
  // Borrows them all.
  Uptake(const WorldState& world, const TickWeather& weather, const RootZone& zone, Plant& plant)
      : world_(world), weather_(weather), zone_(zone), plant_(plant) {}

  void Ask(const Land& land, const RootCrowd& crowd, int64_t hour);
  void Take(Land& land);
  // Hands the outcome to the shoot.
  void Finish(int64_t hour);

  // Shows a settled plant the water that it is heading for, after an edit has changed its path.
  void Foresee(const Land& land, const RootCrowd& crowd, int64_t hour);

 private:
  physiology::WaterPath Path() const;
  void Survey(const Land& land, const RootCrowd& crowd, int64_t hour, bool can_drown);
  void AskForNitrogen(const Land& land, const RootCrowd& crowd);

  const WorldState& world_;
  const TickWeather& weather_;
  const RootZone& zone_;
  Plant& plant_;

  // For each cell of the zone.
  std::vector<physiology::Well> wells_;
  std::vector<float> air_;
  std::vector<float> litres_;
  std::vector<float> nitrogen_;

  float demand_ = 0;
  float mean_air_ = 1;
  float health_ = 1;
  double critical_nitrogen_ = 0;
};

// Follows an edit, for the plants that have lost roots or whose dry soil has changed.
void ForeseeWater(const WorldState& before, WorldState& world);

}  // namespace sapwood
