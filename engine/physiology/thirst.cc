// Uptake follows Couvreur et al. (2012): each cell gives by its roots' conductance, and by how far
// its suction is from the plant's.
#include "engine/physiology/thirst.h"

#include "engine/core/vec.h"
#include "sapwood/v1/physics.pb.h"

namespace sapwood::physiology {
namespace {

// A shoot lacks this share of its water when it is level with soil at the wilting point, and the
// suction at field capacity is this share of that there.
constexpr float kLackAtWiltingPoint = 0.25F;
constexpr float kSuctionAtFieldCapacity = 0.022F;
// The moisture at which the soil around a root resists as much as the root does.
constexpr float kHalfConductance = 0.35F;
constexpr float kLeak = 0.15F;  // What shut stomata and the cuticle pass, over open ones.
// From the water at which blades are half limp: where stomata are shut and open, and where
// expansion has stopped and is full.
constexpr float kShut = -0.06F;
constexpr float kOpen = 0.07F;
constexpr float kStopped = 0.01F;
constexpr float kTurgid = 0.105F;
constexpr int kMostIterations = 30;

// The offset shrinks where the midpoint leaves no room for it.
float Threshold(const WaterPath& path, float offset) {
  const float midpoint = path.tissue.blade().midpoint();
  return midpoint + offset * Clamp((1 - midpoint) / 0.14F, 0.01F, 1);
}

float Stomata(const WaterPath& path, float water) {
  return path.health * SmoothStep(Threshold(path, kShut), Threshold(path, kOpen), water);
}

float Turgor(const WaterPath& path, float water) {
  return path.health * SmoothStep(Threshold(path, kStopped), Threshold(path, kTurgid), water);
}

float Yield(const Well& well, float water) {
  return Clamp(well.conductance * (well.level - water), 0, well.most);
}

// Half a day, or a run of such halves, by backward Euler.
struct Spell {
  Spell(const WaterPath& water_path, bool night, float tick_days)
      : path(water_path), days(tick_days / 2) {
    const float by_night = path.tissue.night_loss();
    demand = path.demand * 2 * (night ? by_night : 1) / (1 + by_night);
  }

  // Litres a day.
  float Loss(float water) const { return demand * Lerp(kLeak * water, 1, Stomata(path, water)); }
  float Surplus(float before, float water) const {
    float supply = 0;
    for (const Well& well : path.wells) supply += Yield(well, water);
    return supply - Loss(water) - path.store * (water - before) / days;
  }

  // The surplus falls as the water rises. This is the Illinois rule of false position.
  float WaterAfter(float before) const {
    float low = Min(before, 1 - kLackAtWiltingPoint);
    float at_low = Surplus(before, low);
    if (at_low < 0) at_low = Surplus(before, low = 0);
    float high = 1;
    float at_high = Surplus(before, high);
    if (at_high >= 0) return 1;
    const float tolerance = 2e-3F * (kLeak * demand + 0.01F * path.store / days);
    float water = low;
    for (int i = 0, last = 0; i < kMostIterations && high - low > 1e-6F; ++i) {
      water = (low * at_high - high * at_low) / (at_high - at_low);
      const float surplus = Surplus(before, water);
      if (fabsf(surplus) <= tolerance) break;
      const int side = surplus > 0 ? 1 : -1;
      (side > 0 ? low : high) = water;
      (side > 0 ? at_low : at_high) = surplus;
      if (std::exchange(last, side) == side) (side > 0 ? at_high : at_low) /= 2;
    }
    return water;
  }

  const WaterPath& path;
  float days;
  float demand;
};

float WaterOf(const Thirst& thirst, const WaterPath& path) {
  return Clamp(1 - thirst.lacking / path.store, 0, 1);
}

}  // namespace

Well Well::In(float moisture, float roots, float litres) {
  const float wet = Min(moisture, 1.5F) / kHalfConductance;
  const float soil = wet * wet * sqrtf(wet);
  return {1 - kLackAtWiltingPoint * expf(logf(kSuctionAtFieldCapacity) * moisture),
          roots * soil / (1 + soil), litres};
}

std::vector<float> Thirst::Drink(const WaterPath& path, float days, float memory_days) {
  std::vector<float> asked(path.wells.size());
  float water = WaterOf(*this, path);
  float mean_turgor = 0;
  double lost = 0;
  for (const bool night : {true, false}) {
    const Spell spell(path, night, days);
    const float before = std::exchange(water, spell.WaterAfter(water));
    double drawn = 0;
    for (size_t i = 0; i < asked.size(); ++i) {
      const float litres = Yield(path.wells[i], water) * spell.days;
      asked[i] += litres;
      drawn += litres;
    }
    lost += std::max(drawn - path.store * (water - before), 0.0);
    mean_turgor += Turgor(path, water) / 2;
  }
  stomata = Stomata(path, water);
  turgor = Clamp(Lerp(mean_turgor, turgor, expf(-days / memory_days)), 0, 1);
  transpired += lost;
  lacking += lost;
  transpired_a_day = lost / days;
  return asked;
}

void Thirst::Receive(double asked, double received, float days) {
  // What a cell could not give was not transpired.
  const double short_by = std::min<double>(asked - received, transpired_a_day * days);
  taken_up += received;
  transpired -= short_by;
  lacking -= received + short_by;
  transpired_a_day = Max(transpired_a_day - short_by / days, 0);
}

void Thirst::DrinkFreely(double demand, double received, float days) {
  const double lost = std::max(demand * days, received - lacking);
  taken_up += received;
  given += lost + std::exchange(lacking, 0) - received;
  transpired += lost;
  transpired_a_day = lost / days;
  stomata = turgor = 1;
}

void Thirst::Rest() {
  transpired_a_day = 0;
  stomata = 1;
}

ShootWater Thirst::Foresee(const WaterPath& path, bool refreshed) const {
  const float now = WaterOf(*this, path);
  const float noon = refreshed ? Spell(path, /*night=*/false, 1).WaterAfter(now) : now;
  return {noon, Spell(path, /*night=*/true, 1).WaterAfter(noon)};
}

bool Thirst::IsSound() const {
  return std::max({taken_up, given, transpired, std::abs(lacking)}) < 1e15 &&
         std::min({transpired_a_day, stomata, turgor, fine_roots}) >= 0 &&
         std::max({stomata, turgor, fine_roots}) <= 1;
}

}  // namespace sapwood::physiology
