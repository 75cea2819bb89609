// The nitrogen of a rooted plant, in kilograms. Field names are those in the store.
#pragma once

#include "engine/physiology/carbon.h"

namespace sapwood::physiology {

// The least with which a plant grows in full. `ground` is the area that it has to itself.
double CriticalNitrogen(const Traits& traits, const Books& books, double ground);

// What was given, taken up and fixed equals what is held and was shed.
struct Nitrogen {
  // Follows the plant's losses, and returns how much it would take up. A plant that is new to its
  // soil is first given all that it can hold.
  double Appetite(const Traits& traits, const Books& books, double critical);
  void Take(double kilograms) {
    taken_up += kilograms;
    held += kilograms;
  }
  void BeGiven(double kilograms) {
    given += kilograms;
    held += kilograms;
  }
  // Ends a tick. A legume fixes what it still lacks, for sugar; `activity` is from 0 to 1.
  void Settle(const Traits& traits, double critical, float activity, float days, Books& books);

  // Shares of what a well-fed plant has. Leaves stay small before they work less.
  float Expansion() const;
  float Photosynthesis() const;
  // Pales the leaves, and yellows the oldest. The graph has just been settled.
  void Pale(double development, PlantGraph& graph) const;
  bool IsSound() const;

  double held = 0;
  double given = 0;
  double taken_up = 0;
  double fixed = 0;
  double shed = 0;
  double shed_mass = 0;  // Books::shed, as last seen.
  float index = 1;       // What it holds over the critical amount, smoothed, and at most 1.

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("held", &Nitrogen::held);
    visit("given", &Nitrogen::given);
    visit("taken_up", &Nitrogen::taken_up);
    visit("fixed", &Nitrogen::fixed);
    visit("shed", &Nitrogen::shed);
    visit("shed_mass", &Nitrogen::shed_mass);
    visit("index", &Nitrogen::index);
  }
};

}  // namespace sapwood::physiology
