#include "engine/world/layout.h"

#include "absl/strings/str_format.h"
#include "engine/environment/shapes.h"
#include "proto/schema/status_macros.h"
#include "sapwood/v1/scene.pb.h"

namespace sapwood {
namespace {

// A field's plot has about this area, within these numbers of plants.
constexpr double kPlotArea = 0.3;
constexpr double kFewestPlants = 16;
constexpr double kMostPlants = 64;
constexpr double kTrees = 9;
constexpr double kClosestSeeds = 0.002;  // Metres.

// The offset of one of `count` evenly spaced places from their middle.
float Centred(uint64_t index, uint64_t count, double spacing) {
  return (index - (count - 1) / 2.0) * spacing;
}

Vec3 Stray(Random random, float x, float y) {
  return {random.For(0).Uniform(-x, x), random.For(1).Uniform(-y, y), 0};
}

}  // namespace

absl::StatusOr<Layout> Layout::Create(const v1::Planting& planting, double spacing, bool woody) {
  Layout layout(planting, spacing);
  if (planting.has_grid()) {
    layout.count_ = planting.grid().count();
    layout.per_row_ = static_cast<uint64_t>(std::ceil(std::sqrt(layout.count_)));
    if (planting.grid().has_spacing_m())
      layout.along_ = layout.across_ = planting.grid().spacing_m();
  } else if (planting.has_rows()) {
    const v1::Rows& rows = planting.rows();
    layout.per_row_ = rows.plants_per_row();
    layout.count_ = layout.per_row_ * rows.rows();
    if (rows.has_plant_spacing_m()) layout.along_ = rows.plant_spacing_m();
    if (rows.has_row_spacing_m()) layout.across_ = rows.row_spacing_m();
    layout.jitter_.x = layout.jitter_.y = rows.jitter_m();
  } else if (planting.has_scatter()) {
    layout.count_ = planting.scatter().count();
  } else if (planting.has_field()) {
    RETURN_IF_ERROR(layout.FitField(woody));
  }
  return layout;
}

absl::Status Layout::FitField(bool woody) {
  const v1::Field& field = planting_.field();
  const double density =
      field.has_density_per_m2() ? field.density_per_m2() : 1 / (along_ * across_);
  across_ = field.has_row_spacing_m() ? field.row_spacing_m() : 1 / std::sqrt(density);
  along_ = 1 / (density * across_);
  if (!(along_ >= kClosestSeeds && along_ <= 1000)) {
    return absl::InvalidArgumentError(
        absl::StrFormat("a density of %g plants a square metre, in rows %g m apart, puts plants "
                        "%.2g m apart in the row; that must be from %g to 1000",
                        density, across_, along_, kClosestSeeds));
  }
  const double wanted =
      woody ? kTrees : std::clamp(density * kPlotArea, kFewestPlants, kMostPlants);
  const double rows = std::clamp(std::round(std::sqrt(wanted * along_ / across_)), 1.0, wanted);
  per_row_ = std::max<int64_t>(1, std::llround(wanted / rows));
  count_ = per_row_ * static_cast<uint64_t>(rows);
  // No drill drops its seeds exactly.
  jitter_ = Vec3{0.15F, 0.08F, 0} * static_cast<float>(std::min(along_, across_));
  return absl::OkStatus();
}

Vec3 Layout::Position(uint64_t index, Random random) const {
  Vec3 offset;
  if (planting_.has_scatter()) {
    offset = Stray(random, planting_.scatter().size_x_m() / 2, planting_.scatter().size_y_m() / 2);
  } else {
    offset = {Centred(index % per_row_, per_row_, along_),
              Centred(index / per_row_, (count_ + per_row_ - 1) / per_row_, across_), 0};
    if (jitter_.x > 0) offset += Stray(random, jitter_.x, jitter_.y);
  }
  return ToVec3(planting_.position()) + offset;
}

double Layout::Area() const {
  if (planting_.has_scatter())
    return planting_.scatter().size_x_m() * planting_.scatter().size_y_m();
  return count_ * along_ * across_;
}

std::optional<Plot> Layout::plot() const {
  if (!planting_.has_field()) return std::nullopt;
  const uint64_t rows = count_ / per_row_;
  return Plot{ToVec3(planting_.position()), static_cast<float>(per_row_ * along_),
              static_cast<float>(rows * across_)};
}

}  // namespace sapwood
