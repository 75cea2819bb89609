// The water in one plant through days and nights, growth and damage.
#pragma once

#include <vector>

#include "engine/physics/anatomy.h"
#include "engine/physics/water_network.h"
#include "engine/plant/table.h"

namespace sapwood {

// The world's days run from noon to noon, with twelve hours of darkness in the middle.
inline bool IsSunriseOrSunset(int64_t hour) { return hour % 12 == 6; }
inline int64_t NextSunriseOrSunset(int64_t hour) { return (hour + 6) / 12 * 12 + 6; }

// One value for each part of an anatomy.
struct Wetness {
  std::vector<float> water;
  // The water over that of the same part, watered and by day; at most 1, and 0 if it is dead.
  std::vector<float> fullness;
};

// The way from a plant's last mark to some hour. Many plants can be advanced along theirs together.
struct WaterCourse {
  WaterSpan span;
  std::vector<double> usual;   // Watered and by day.
  std::vector<double> steady;  // Where the water is heading.
  std::vector<uint8_t> dead;

  void Advance() { AdvanceWater(span.network, span.seconds, span.water); }
  // Once it has been advanced.
  Wetness End(const Anatomy& anatomy) const;
};

// Undamaged, watered and by day.
WaterNetwork NetworkOf(const Anatomy& anatomy);

// A plant's water is the steady state of the hour, and costs nothing to keep, until something
// changes. From then the water of each part is marked at every sunrise and sunset, until it is
// steady again. Between marks it is worked out from the last, so it does not matter who looks, or
// when.
class Hydration {
 public:
  // Whether it is watered and has nothing to show for its past.
  bool IsUntroubled() const;
  // Whether it needs Turn at the next sunrise or sunset.
  bool IsChanging() const { return !levels_.empty(); }
  bool withheld() const { return header_.withheld != 0; }
  // The relative water at the roots, in the hour before this one.
  float SupplyAt(int64_t hour) const;
  bool HasSupply(float by_day, float by_night) const;
  bool IsDamaged() const { return !vessels_.empty() || !dead_.empty(); }
  // The share of its usual flow that its vessels and its living parts can carry.
  float OpenShare(const Anatomy& anatomy) const;

  WaterCourse CourseTo(const Anatomy& anatomy, int64_t hour) const;
  Wetness At(const Anatomy& anatomy, int64_t hour) const;

  // Call this before any of the changes below, or the water jumps to its new steady state.
  void Mark(const Anatomy& anatomy, int64_t hour);
  // `course` has been advanced to `hour`. Returns whether any part is alive.
  bool Turn(const Anatomy& anatomy, const WaterCourse& course, int64_t hour) {
    return Note(anatomy, course, hour, /*may_rest=*/true);
  }

  void Withhold(bool withheld) { header_.withheld = withheld ? 1 : 0; }
  void SetSupply(float by_day, float by_night) {
    header_.supply = by_day;
    header_.night_gain = by_night - by_day;
  }
  // Its loss over that in the default weather. It counts once something has troubled the plant.
  void SetDraw(float draw) { header_.draw = draw; }
  // `openness` multiplies the conductance into the part.
  void SetVessel(PartId id, float openness);

  void Save(PlantBlob& blob) const;
  absl::Status Load(const PlantBlob& blob, int64_t hour);
  size_t ByteSize() const { return (levels_.size() + dead_.size()) * sizeof(Value); }

 private:
  struct Header {
    int64_t marked = 0;  // The hour of `levels_`.
    float supply = 1;
    float night_gain = 0;
    float draw = 1;
    uint8_t withheld = 0;

    template <typename Visit>
    static void Fields(Visit visit) {
      visit("marked", &Header::marked);
      visit("supply", &Header::supply);
      visit("night_gain", &Header::night_gain);
      visit("draw", &Header::draw);
      visit("withheld", &Header::withheld);
    }
  };
  struct Value {
    PartId id = 0;
    float value = 0;

    bool IsSound() const { return value >= 0 && value <= 1; }
    template <typename Visit>
    static void Fields(Visit visit) {
      visit("id", &Value::id);
      visit("value", &Value::value);
    }
  };

  // Returns which parts are dead.
  std::vector<uint8_t> Damage(const Anatomy& anatomy, WaterNetwork& network) const;
  bool Note(const Anatomy& anatomy, const WaterCourse& course, int64_t hour, bool may_rest);

  Header header_;
  std::vector<Value> levels_;
  std::vector<Value> dead_;  // With the water at which each died.
  std::vector<Value> vessels_;
};

}  // namespace sapwood
