#include "engine/world/layout.h"

#include "engine/environment/shapes.h"
#include "sapwood/v1/scene.pb.h"

namespace sapwood {
namespace {

// The offset of one of `count` evenly spaced places from their middle.
float Centred(uint64_t index, uint64_t count, double spacing) {
  return (index - (count - 1) / 2.0) * spacing;
}

Vec3 Stray(Random random, float x, float y) {
  return {random.For(0).Uniform(-x, x), random.For(1).Uniform(-y, y), 0};
}

}  // namespace

uint64_t PlaceCount(const v1::Planting& planting) {
  if (planting.has_grid()) return planting.grid().count();
  if (planting.has_rows())
    return uint64_t{planting.rows().rows()} * planting.rows().plants_per_row();
  return planting.has_scatter() ? planting.scatter().count() : 1;
}

Vec3 PlacePosition(const v1::Planting& planting, uint64_t index, double spacing, Random random) {
  Vec3 offset;
  if (planting.has_grid()) {
    const uint64_t count = planting.grid().count();
    const auto columns = static_cast<uint64_t>(std::ceil(std::sqrt(count)));
    if (planting.grid().has_spacing_m()) spacing = planting.grid().spacing_m();
    offset = {Centred(index % columns, columns, spacing),
              Centred(index / columns, (count + columns - 1) / columns, spacing), 0};
  } else if (planting.has_rows()) {
    const v1::Rows& rows = planting.rows();
    offset = {Centred(index % rows.plants_per_row(), rows.plants_per_row(),
                      rows.has_plant_spacing_m() ? rows.plant_spacing_m() : spacing),
              Centred(index / rows.plants_per_row(), rows.rows(),
                      rows.has_row_spacing_m() ? rows.row_spacing_m() : spacing),
              0};
    offset += Stray(random, rows.jitter_m(), rows.jitter_m());
  } else if (planting.has_scatter()) {
    offset = Stray(random, planting.scatter().size_x_m() / 2, planting.scatter().size_y_m() / 2);
  }
  return ToVec3(planting.position()) + offset;
}

}  // namespace sapwood
