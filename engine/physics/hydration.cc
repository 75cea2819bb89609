#include "engine/physics/hydration.h"

#include <numeric>

#include "engine/physics/by_id.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {
namespace {

// The most water that a watered plant lacks at any tip. Species are drawn by their looks, so some
// have twigs that would be too thin to feed their leaves.
constexpr double kGreatestDrop = 0.04;
// Air enters the vessels of a plant that is cut off from its water, and leaves them this share.
constexpr double kEmbolised = 0.2;
constexpr double kNearlySteady = 0.01;

// In the hour before this one.
bool IsNight(int64_t hour) { return (hour + 5) / 12 % 2 == 1; }

}  // namespace

// The paper's loss depends on how finely the plant is cut, and its Poiseuille flow evens water out
// in a millisecond. Here loss goes by area, and flow by an effective diffusivity.
WaterNetwork NetworkOf(const Anatomy& anatomy) {
  const std::vector<Anatomy::Part>& parts = anatomy.parts;
  const size_t size = parts.size();
  WaterNetwork network{std::vector<int32_t>(size), std::vector<double>(size),
                       std::vector<double>(size), std::vector<double>(size)};
  std::vector<double> fed(size);     // The loss of a part and all that it bears.
  std::vector<double> beyond(size);  // From its base to the farthest tip.
  for (size_t i = size; i-- > 0;) {
    fed[i] += parts[i].loss;
    beyond[i] += parts[i].length;
    if (const int32_t parent = parts[i].parent; parent != kNoRow) {
      fed[parent] += fed[i];
      beyond[parent] = std::max(beyond[parent], beyond[i]);
    }
  }
  const double per_fourth_power = anatomy.species.wilting().diffusivity() * kPi * 1e6;
  std::vector<double> before(size);  // From the plant's base to a part's tip.
  std::vector<double> half_resistance(size);
  for (size_t i = 0; i < size; ++i) {
    const Anatomy::Part& part = parts[i];
    const double start = part.parent != kNoRow ? before[part.parent] : 0;
    before[i] = start + part.length;
    const double square = static_cast<double>(part.radius) * part.radius;
    half_resistance[i] =
        part.length / 2 /
        std::max(per_fourth_power * square * square, fed[i] * (start + beyond[i]) / kGreatestDrop);
    network.parent[i] = part.parent;
    network.capacity[i] = static_cast<double>(part.volume) * anatomy.TissueOf(i).water_share;
    network.conductance[i] =
        1 / (half_resistance[i] + (part.parent != kNoRow ? half_resistance[part.parent] : 0));
    network.loss[i] = part.loss;
  }
  return network;
}

bool Hydration::IsUntroubled() const {
  return !withheld() && HasSupply(1, 1) && !IsChanging() && !IsDamaged();
}

float Hydration::SupplyAt(int64_t hour) const {
  return Clamp(header_.supply + (IsNight(hour) ? header_.night_gain : 0), 0, 1);
}

bool Hydration::HasSupply(float by_day, float by_night) const {
  return header_.supply == by_day && header_.night_gain == by_night - by_day;
}

std::vector<uint8_t> Hydration::Damage(const Anatomy& anatomy, WaterNetwork& network) const {
  std::vector<uint8_t> dead(anatomy.parts.size());
  for (size_t i = 0; i < dead.size() && IsDamaged(); ++i) {
    dead[i] = FindById(dead_, anatomy.parts[i].id) != nullptr ? 1 : 0;
    if (dead[i] != 0) network.conductance[i] = 0;
    if (const Value* vessel = FindById(vessels_, anatomy.parts[i].id))
      network.conductance[i] *= vessel->value;
  }
  return dead;
}

float Hydration::OpenShare(const Anatomy& anatomy) const {
  WaterNetwork network = NetworkOf(anatomy);
  const auto flow = [&network] {
    return std::inner_product(network.loss.begin(), network.loss.end(),
                              SteadyWater(network).begin(), 0.0);
  };
  const double usual = flow();
  Damage(anatomy, network);
  return usual > 0 ? Min(flow() / usual, 1) : 1;
}

Wetness Hydration::At(const Anatomy& anatomy, int64_t hour) const {
  WaterCourse course = CourseTo(anatomy, hour);
  course.Advance();
  return course.End(anatomy);
}

void Hydration::Mark(const Anatomy& anatomy, int64_t hour) {
  if (IsUntroubled()) header_.draw = 1;
  WaterCourse course = CourseTo(anatomy, hour);
  course.Advance();
  Note(anatomy, course, hour, /*may_rest=*/false);
}

WaterCourse Hydration::CourseTo(const Anatomy& anatomy, int64_t hour) const {
  const v1::Wilting& traits = anatomy.species.wilting();
  const std::vector<Anatomy::Part>& parts = anatomy.parts;
  WaterNetwork network = NetworkOf(anatomy);
  std::vector<double> usual = SteadyWater(network);

  const double draw = std::max<double>(
      (IsUntroubled() ? 1 : header_.draw) * (IsNight(hour) ? traits.night_loss() : 1), 1e-6);
  std::vector<uint8_t> dead = Damage(anatomy, network);
  std::vector<double> water(parts.size());
  network.supply = SupplyAt(hour);
  for (size_t i = 0; i < parts.size(); ++i) {
    const int32_t parent = parts[i].parent;
    if (parent == kNoRow && withheld()) network.conductance[i] = 0;
    if (withheld()) network.conductance[i] *= kEmbolised;
    network.loss[i] *= draw;
    // A new part starts with the water of the one that bears it.
    const Value* level = FindById(levels_, parts[i].id);
    water[i] = level != nullptr ? level->value : parent != kNoRow ? water[parent] : network.supply;
  }
  std::vector<double> steady = SteadyWater(network);
  if (!IsChanging()) water = steady;
  return {
      {std::move(network), IsChanging() ? 3600.0 * (hour - header_.marked) : 0, std::move(water)},
      std::move(usual),
      std::move(steady),
      std::move(dead)};
}

Wetness WaterCourse::End(const Anatomy& anatomy) const {
  const std::vector<double>& water = span.water;
  const double lethal = anatomy.species.wilting().lethal_water();
  Wetness wetness{{water.begin(), water.end()}, std::vector<float>(water.size())};
  for (size_t i = 0; i < water.size(); ++i) {
    const double fullness = std::min(1.0, water[i] / usual[i]);
    wetness.fullness[i] = dead[i] != 0 || fullness < lethal ? 0 : fullness;
  }
  return wetness;
}

bool Hydration::Note(const Anatomy& anatomy, const WaterCourse& course, int64_t hour,
                     bool may_rest) {
  const Wetness wetness = course.End(anatomy);
  std::vector<Value> dead;
  levels_.clear();
  for (size_t i = 0; i < anatomy.parts.size(); ++i) {
    const Value level{anatomy.parts[i].id, Clamp(wetness.water[i], 0, 1)};
    levels_.push_back(level);
    if (wetness.fullness[i] == 0) {
      const Value* earlier = FindById(dead_, level.id);
      dead.push_back(earlier != nullptr ? *earlier : level);
    } else {
      may_rest &= fabs(level.value - course.steady[i]) < kNearlySteady;
    }
  }
  dead_ = std::move(dead);
  if (may_rest) levels_.clear();
  SortById(levels_);
  SortById(dead_);
  std::erase_if(vessels_, [&](const Value& vessel) { return anatomy.Find(vessel.id) == kNoRow; });
  header_.marked = hour;
  return dead_.empty() || dead_.size() < anatomy.parts.size();
}

void Hydration::SetVessel(PartId id, float openness) {
  PutById(vessels_, {id, openness});
  std::erase_if(vessels_, [](const Value& vessel) { return vessel.value == 1; });
}

void Hydration::Save(PlantBlob& blob) const {
  if (IsUntroubled()) return;
  SaveRecords("water.header", std::vector{header_}, blob);
  SaveById("water.levels", levels_, blob);
  SaveById("water.dead", dead_, blob);
  SaveById("water.vessels", vessels_, blob);
}

absl::Status Hydration::Load(const PlantBlob& blob, int64_t hour) {
  std::vector<Header> header;
  RETURN_IF_ERROR(LoadRecords("water.header", blob, header));
  if (header.empty()) return absl::OkStatus();
  header_ = header[0];
  if (header_.marked < 0 || header_.marked > hour || header_.supply < 0 || header_.supply > 1 ||
      header_.draw < 0)
    return Damaged("a plant's water");
  RETURN_IF_ERROR(LoadById("water.levels", blob, levels_));
  RETURN_IF_ERROR(LoadById("water.dead", blob, dead_));
  return LoadById("water.vessels", blob, vessels_);
}

}  // namespace sapwood
