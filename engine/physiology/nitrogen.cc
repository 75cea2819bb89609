// The critical concentration of a herb falls as its stand grows (Lemaire et al. 2008).
#include "engine/physiology/nitrogen.h"

#include "engine/core/random.h"

namespace sapwood::physiology {
namespace {

constexpr double kLuxury = 1.25;  // The most that it holds, over the critical amount.
constexpr double kSeedShare = 0.03;
// Concentrations, over that of a herb's shoot or a woody plant's leaves.
constexpr double kInHerbRoots = 0.5;
constexpr double kInWood = 0.08;
constexpr double kInWoodyFruit = 0.35;
constexpr double kInLitter = 0.5;  // Over that of the whole plant.
constexpr double kFixingCost = 4;  // Sugar for nitrogen, beyond what nitrate takes.

// Its mass, as so much of the tissue whose concentration is known.
double RichMass(const Traits& traits, const Books& books) {
  if (!traits.woody) return books.body + kInHerbRoots * books.roots;
  return books.leaves + kInWoodyFruit * books.fruit + kInWood * books.living_wood;
}

}  // namespace

double CriticalNitrogen(const Traits& traits, const Books& books, double ground) {
  const double tonnes_a_hectare = traits.woody ? 1 : std::max(10 * books.body / ground, 1.0);
  return RichMass(traits, books) * traits.values.nitrogen_percent() / 100 *
         std::pow(tonnes_a_hectare, -traits.values.nitrogen_dilution());
}

double Nitrogen::Appetite(const Traits& traits, const Books& books, double critical) {
  if (given == 0) {
    BeGiven(std::max(kLuxury * critical, kSeedShare * 1e-3 * traits.values.seed_g()));
    shed_mass = books.shed;
  }
  // A woody plant sheds mostly leaves, and its wood is poor.
  const double fallen = books.shed - std::exchange(shed_mass, books.shed);
  const double lost =
      fallen > 0 ? held * kInLitter * fallen / (RichMass(traits, books) + fallen) : 0;
  held -= lost;
  shed += lost;
  return books.green_area > 0 ? std::max(kLuxury * critical - held, 0.0) : 0;
}

void Nitrogen::Settle(const Traits& traits, double critical, float activity, float days,
                      Books& books) {
  const double lack = std::max(traits.values.nitrogen_fixation() * critical - held, 0.0);
  const double made =
      std::min(lack * -std::expm1(-activity * days), std::max(books.reserve, 0.0) / kFixingCost);
  fixed += made;
  held += made;
  books.reserve -= kFixingCost * made;
  books.income -= kFixingCost * made;
  books.respired += kFixingCost * made;
  const float now = critical > 0 ? Min(held / critical, 1) : 1;
  index = Clamp(Lerp(now, index, expf(-2 * days / traits.memory_days)), 0, 1);
}

float Nitrogen::Expansion() const { return Lerp(0.15F, 1, SmoothStep(0.3F, 1.0F, index)); }
float Nitrogen::Photosynthesis() const { return Lerp(0.15F, 1, SmoothStep(0.15F, 1.0F, index)); }

void Nitrogen::Pale(double development, PlantGraph& graph) const {
  const float want = 1 - SmoothStep(0.35F, 0.9F, index);
  if (want == 0) return;
  Organs& organs = graph.organs;
  float oldest = 1;
  for (size_t row = 0; row < organs.size(); ++row) {
    if (organs.kind[row] == PartKind::kLeaf)
      oldest = Max(oldest, development - organs.birth_day[row]);
  }
  for (size_t row = 0; row < organs.size(); ++row) {
    if (organs.kind[row] != PartKind::kLeaf || organs.maturity[row] < 0.5F) continue;
    const float age = Clamp((development - organs.birth_day[row]) / oldest, 0, 1);
    // The leaves of a tree are all of an age, so each has some luck.
    const float rank = age * age * Random(organs.id[row]).For(2).Uniform(0.2F, 1);
    organs.maturity[row] = Max(organs.maturity[row], 1 + want * (0.3F + 0.5F * rank));
  }
}

bool Nitrogen::IsSound() const {
  return std::min({held, given, taken_up, fixed, shed}) >= 0 &&
         std::max({held, given, taken_up, fixed, shed, shed_mass}) < 1e15 && index >= 0 &&
         index <= 1;
}

}  // namespace sapwood::physiology
