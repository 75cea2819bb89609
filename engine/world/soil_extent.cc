#include "engine/world/soil_extent.h"

#include "absl/strings/str_format.h"
#include "engine/environment/shapes.h"
#include "engine/species/root_presets.h"

namespace sapwood {
namespace {

constexpr double kUsualCells = 400'000;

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

void FitSoil(WorldState& world, v1::Soil& settings) {
  const auto& plants = world.plants;
  Box bounds;
  float reach = plants.empty() ? 1 : 0;
  bool woody = false;
  for (const auto& plant : plants) {
    bounds.Add(plant->graph().origin);
    reach = Max(reach, plant->species()->proto().roots().reach());
    woody |= IsWoody(plant->species()->proto());
  }
  float depth = 1.25F * reach;
  for (const auto& plant : plants) {
    const Nodes& nodes = plant->graph().nodes;
    for (size_t row = 0; plant->roots && row < nodes.size(); ++row) {
      bounds.Add(nodes.tip(row));
      depth = Max(depth, 0.5F * reach - nodes.tip(row).z);
    }
  }
  if (world.plot) CoverPlot(*world.plot, depth, settings, world.warnings);
  if (!settings.has_center()) SetVector(bounds.center(), settings.mutable_center());
  if (!settings.has_size())
    SetVector({bounds.size().x + 2 * reach, bounds.size().y + 2 * reach, depth},
              settings.mutable_size());
  const Vec3 size = ToVec3(settings.size());
  if (!settings.has_cell_size_m())
    settings.set_cell_size_m(std::min(
        5.0, std::max({reach / 16.0, 0.1, std::cbrt(size.x * size.y * size.z / kUsualCells)})));
  if (!settings.has_tick_hours()) settings.set_tick_hours(woody ? 730 : kHoursPerDay);
  if (!settings.has_pace()) settings.set_pace(woody ? 24.0 / 730 : 1);
}

}  // namespace sapwood
