// The water path of a rooted plant: the soil of each cell, the roots there, the plant's store, its
// stomata and the air. Water is counted as the relative water of a shoot that is level with it, as
// in the wilting model. Amounts are in litres, and field names are those in the store.
#pragma once

#include <span>
#include <vector>

namespace sapwood::v1 {
class Wilting;
}

namespace sapwood::physiology {

// One cell, as the roots of one plant meet it.
struct Well {
  // `roots` is their conductance in wet soil, and `litres` the most that they may take in a day.
  static Well In(float moisture, float roots, float litres);

  float level;
  float conductance;  // Litres a day, for a difference of 1.
  float most;         // Litres a day.
};

struct WaterPath {
  std::span<const Well> wells;
  float demand;  // A day, with open stomata.
  float store;   // What the plant holds when full.
  // The share of the flow that its roots' want of air, and any damaged vessels, leave it.
  float health;
  const v1::Wilting& tissue;
};

// The relative water at the foot of the shoot.
struct ShootWater {
  float noon = 1;
  float night = 1;
};

struct Thirst {
  // Lets `days` pass, as a night and then a day, and returns what each well is asked for. The
  // plant's turgor follows with a lag of `memory_days`.
  std::vector<float> Drink(const WaterPath& path, float days, float memory_days);
  // Books what the wells gave, of the sum that they were asked for.
  void Receive(double asked, double received, float days);
  // In place of those two, where water is ample: it is given what the wells did not give.
  void DrinkFreely(double demand, double received, float days);
  // A tick in which it draws nothing.
  void Rest();
  // Without passing any time: now if `refreshed` is false, or else at the next noon.
  ShootWater Foresee(const WaterPath& path, bool refreshed) const;
  bool IsParched() const { return stomata < 0.1F; }
  bool IsSound() const;

  double taken_up = 0;
  double given = 0;
  double transpired = 0;
  double lacking = 0;
  float transpired_a_day = 0;
  // Shares, from 0 to 1.
  float stomata = 1;     // Of what open ones would pass, at the last noon.
  float turgor = 1;      // Of their growth, what water allows expanding parts.
  float fine_roots = 1;  // Of those that it keeps up, what cuts have left.

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("taken_up", &Thirst::taken_up);
    visit("given", &Thirst::given);
    visit("transpired", &Thirst::transpired);
    visit("lacking", &Thirst::lacking);
    visit("transpired_a_day", &Thirst::transpired_a_day);
    visit("stomata", &Thirst::stomata);
    visit("turgor", &Thirst::turgor);
    visit("fine_roots", &Thirst::fine_roots);
  }
};

}  // namespace sapwood::physiology
