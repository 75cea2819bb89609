#include "engine/world/soil_extent.h"

#include "absl/strings/str_format.h"
#include "engine/core/footprints.h"
#include "engine/environment/shapes.h"
#include "engine/environment/soil_materials.h"
#include "engine/species/root_presets.h"

namespace sapwood {
namespace {

constexpr double kUsualCells = 400'000;
// Soils and beds have their sides on this lattice, which each of these cells fits. So a herb meets
// the same cells whatever else the soil holds.
constexpr double kLattice = 1.2;
constexpr std::array kCells = {0.1, 0.2, 0.3, 0.4, 0.6, 1.2, 2.4, 4.8};
constexpr float kLeastDepth = 2.4F;
// A field has no beds to match, and its soil varies little from side to side.
constexpr double kFieldCell = 0.125;
constexpr float kLeastFieldDepth = 1.5F;
constexpr double kFertileDepth = 0.5;

bool IsHerb(const Plant& plant) { return !IsWoody(plant.species()->proto()); }

Box OnLattice(const Box& box) {
  const auto down = [](float at) {
    return static_cast<float>(kLattice * floor(at / kLattice + 1e-4));
  };
  return {{down(box.low.x), down(box.low.y), 0}, {-down(-box.high.x), -down(-box.high.y), 0}};
}

// The ground that its roots have or may have.
Box RangeOf(const Plant& plant) {
  Box box;
  box.Add(plant.graph().origin);
  const Nodes& nodes = plant.graph().nodes;
  for (size_t row = 0; plant.roots && row < nodes.size(); ++row) box.Add(nodes.tip(row));
  const float reach = plant.species()->proto().roots().reach();
  return OnLattice({box.low - Vec3{reach, reach, 0}, box.high + Vec3{reach, reach, 0}});
}

float DepthFor(const Plant& plant) {
  const v1::Roots& traits = plant.species()->proto().roots();
  float depth = traits.depth();
  const Nodes& nodes = plant.graph().nodes;
  for (size_t row = 0; plant.roots && row < nodes.size(); ++row)
    depth = Max(depth, 0.5F * traits.reach() - nodes.tip(row).z);
  return depth;
}

// Herbs need the finest, unless beds give them that.
double CellFor(const WorldState& world, const v1::Soil& settings) {
  const bool in_beds = settings.beds() && !settings.wraps() && FindGardens(world, 0).size() > 1;
  double wanted = in_beds ? 0.6 : kHerbCell;
  bool herbs = false;
  for (const auto& plant : world.plants) {
    herbs |= IsHerb(*plant);
    if (!IsHerb(*plant))
      wanted = std::max(wanted, plant->species()->proto().roots().reach() > 5 ? 0.6 : 0.3);
  }
  const Vec3 size = ToVec3(settings.size());
  const double affordable = std::cbrt(size.x * size.y * size.z / kUsualCells);
  if (herbs && settings.wraps()) return std::max(kFieldCell, affordable);
  return *std::lower_bound(kCells.begin(), kCells.end() - 1, std::max(wanted, affordable));
}

bool Differs(double given, float of_plot) { return std::abs(given - of_plot) > 1e-4; }

// Keeps only the depth of any size that was given.
void CoverPlot(const Plot& plot, float depth, v1::Soil& settings,
               std::vector<std::string>& warnings) {
  const v1::Vector& size = settings.size();
  if ((size.x() != 0 && Differs(size.x(), plot.size_x)) ||
      (size.y() != 0 && Differs(size.y(), plot.size_y))) {
    warnings.push_back(absl::StrFormat(
        "soil.size gives only the depth: under a field, the soil is as wide as the plot, %.3g by "
        "%.3g m",
        plot.size_x, plot.size_y));
  }
  const v1::Vector& center = settings.center();
  if (settings.has_center() &&
      (Differs(center.x(), plot.center.x) || Differs(center.y(), plot.center.y))) {
    warnings.emplace_back("soil.center has no effect: under a field, the soil lies under the plot");
  }
  if (settings.has_size()) depth = size.z();
  SetVector({plot.size_x, plot.size_y, depth}, settings.mutable_size());
  SetVector(plot.center, settings.mutable_center());
  settings.set_wraps(true);
}

}  // namespace

std::vector<Box> FindGardens(const WorldState& world, size_t first_plant) {
  std::vector<Box> gardens;
  for (const auto& plant : std::span(world.plants).subspan(first_plant)) {
    if (IsHerb(*plant)) gardens.push_back(RangeOf(*plant));
  }
  return JoinOverlapping(gardens, kMostBeds);
}

void FitSoil(WorldState& world, v1::Soil& settings) {
  Box bounds = world.plants.empty() ? Box{{-1, -1, 0}, {1, 1, 0}} : Box();
  Box bases;
  float depth = world.plot ? kLeastFieldDepth : kLeastDepth;
  for (const auto& plant : world.plants) {
    bounds.Add(RangeOf(*plant));
    bases.Add(plant->graph().origin);
    depth = Max(depth, DepthFor(*plant));
  }
  if (!settings.profile().empty()) depth = settings.profile().rbegin()->bottom_m();
  if (world.plot) CoverPlot(*world.plot, depth, settings, world.warnings);
  if (!settings.has_center()) SetCenter(settings.has_size() ? bases : bounds, settings);
  if (!settings.has_size())
    SetVector({bounds.size().x, bounds.size().y, depth}, settings.mutable_size());
  if (!settings.has_beds()) settings.set_beds(!settings.has_cell_size_m());
  if (!settings.has_cell_size_m()) settings.set_cell_size_m(CellFor(world, settings));

  // The paper's trees take a month at a time, with a day's flow.
  const size_t herbs =
      std::ranges::count_if(world.plants, [](const auto& plant) { return IsHerb(*plant); });
  const bool monthly = !world.living && herbs < world.plants.size() &&
                       (herbs == 0 || (settings.beds() && !settings.wraps()));
  if (!settings.has_tick_hours()) settings.set_tick_hours(monthly ? 730 : kHoursPerDay);
  if (!settings.has_pace()) settings.set_pace(monthly ? 24.0 / 730 : 1);
  if (!world.living) return;
  if (!settings.has_fertile_depth_m()) settings.set_fertile_depth_m(kFertileDepth);
  if (!settings.has_max_permeability()) settings.set_max_permeability(kUsualMaxPermeability);
}

}  // namespace sapwood
