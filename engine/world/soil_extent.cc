#include "engine/world/soil_extent.h"

#include "engine/environment/shapes.h"
#include "engine/species/root_presets.h"

namespace sapwood {
namespace {

constexpr double kUsualCells = 400'000;

}  // namespace

absl::Status FitSoil(WorldState& world, v1::Soil& settings) {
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
  return absl::OkStatus();
}

}  // namespace sapwood
