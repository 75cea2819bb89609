#include "engine/environment/soil.h"

#include <numeric>

#include "absl/strings/str_cat.h"
#include "engine/environment/soil_materials.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

// Of one tick, which cannot be cut short: some seconds of work.
constexpr double kMaxUpdatesPerTick = 4e9;

void AddAmounts(const google::protobuf::Message& more, google::protobuf::Message& sum) {
  const auto& reflection = *more.GetReflection();
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  reflection.ListFields(more, &fields);
  for (const auto* field : fields) {
    if (field->message_type() != nullptr) {
      AddAmounts(reflection.GetMessage(more, field), *reflection.MutableMessage(&sum, field));
    } else {
      reflection.SetDouble(&sum, field,
                           reflection.GetDouble(sum, field) + reflection.GetDouble(more, field));
    }
  }
}

double Sum(const std::vector<float>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

}  // namespace

void AddBalance(const v1::SoilBalance& more, v1::SoilBalance& sum) { AddAmounts(more, sum); }

Soil::Soil(v1::Soil settings, SoilGrid grid, SoilGrid::Content content)
    : settings_(std::make_shared<const v1::Soil>(std::move(settings))),
      grid_(std::make_shared<const SoilGrid>(std::move(grid))),
      water_(std::move(content.water)),
      nutrients_(std::move(content.nutrients)) {}

absl::Status Soil::CheckWork() const {
  const double updates = settings_->tick_hours() * settings_->pace() / grid_->stable_hours *
                         std::max<double>(grid_->size(), 1000);
  if (updates <= kMaxUpdatesPerTick) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat(
      "one tick of this soil would take ", updates, " cell updates; the limit is ",
      kMaxUpdatesPerTick, ". Raise cell_size_m, or lower tick_hours, pace or permeability"));
}

absl::StatusOr<Soil> Soil::Create(const v1::Soil& settings, std::span<const Vec3> plants,
                                  Random random, const Limits& limits) {
  SoilGrid::Content content;
  ASSIGN_OR_RETURN(SoilGrid built,
                   SoilGrid::Build(settings, plants, random, limits.max_soil_cells, &content));
  Soil soil(settings, std::move(built), std::move(content));
  RETURN_IF_ERROR(soil.CheckWork());
  soil.Restate({});
  return soil;
}

v1::SoilBalance Soil::Balance() const {
  v1::SoilBalance balance = books_;
  balance.set_water(Sum(water_) * litres_per_cell());
  balance.set_water_bound(Sum(grid_->wilting_point) * litres_per_cell());
  balance.set_nutrients(Sum(nutrients_) * grid_->cell_volume());
  return balance;
}

void Soil::Restate(const v1::SoilBalance& before) {
  const v1::SoilBalance now = Balance();
  books_.set_water_at_start(books_.water_at_start() + now.water() - before.water());
  books_.set_nutrients_at_start(books_.nutrients_at_start() + now.nutrients() - before.nutrients());
}

void Soil::StartLike(const std::function<std::pair<const Soil*, size_t>(Vec3)>& find) {
  const v1::SoilBalance before = Balance();
  const SoilGrid& grid = *grid_;
  grid.ForEachCell([&](size_t cell, Vec3 center) {
    const auto [other, there] = find(center);
    if (other == nullptr || !grid.IsOpen(cell)) return;
    water_[cell] = Min(other->Moisture(there) * grid.field_capacity[cell], grid.capacity[cell]);
    nutrients_[cell] = other->Nutrients(there);
  });
  Restate(before);
}

void Soil::Hollow(const Box& columns) {
  const v1::SoilBalance before = Balance();
  SoilGrid grid = *grid_;
  grid.ForEachColumnIn(columns, [&](size_t column) {
    for (size_t cell = grid.surface[column]; cell >= grid.layer(); cell -= grid.layer()) {
      grid.resistance[cell] = kHollow;
      for (auto* values : {&grid.permeability, &grid.diffusivity, &grid.fertility,
                           &grid.wilting_point, &water_, &nutrients_})
        (*values)[cell] = 0;
    }
  });
  grid.Survey();
  grid_ = std::make_shared<const SoilGrid>(std::move(grid));
  resident_ = nullptr;
  changed_.clear();
  Restate(before);
}

void Soil::CloseBooksOf(const Soil& gone) {
  AddBalance(gone.books_, books_);
  const v1::SoilBalance held = gone.Balance();
  books_.set_water_at_start(books_.water_at_start() - held.water());
  books_.set_nutrients_at_start(books_.nutrients_at_start() - held.nutrients());
}

double Soil::NitrogenKg(size_t cell) const {
  return kNitrogenPerLevel * nutrients_[cell] * grid_->cell_volume();
}

Soil::Sample Soil::SampleAt(size_t cell, Vec3 point) const {
  const SoilGrid& grid = *grid_;
  // A closed neighbour counts as the same as this cell, so that rock and air neither draw nor
  // repel.
  const auto gradient = [&](auto value) {
    const auto along = [&](int axis) {
      const auto [before, after] = grid.Beside(cell, axis);
      return value(grid.IsOpen(after) ? after : cell) - value(grid.IsOpen(before) ? before : cell);
    };
    return Vec3{along(0) / grid.stretch, along(1) * grid.stretch, along(2)} / (2 * grid.cell_size);
  };
  Sample sample{.moisture = Moisture(cell),
                .nutrient_gradient = gradient([this](size_t at) { return nutrients_[at]; }),
                .moisture_gradient = gradient([this](size_t at) { return Min(Moisture(at), 1); })};
  const Vec3 at = grid.InCells(point);
  const Vec3 off_center =
      Vec3{at.x - floorf(at.x) - 0.5F, at.y - floorf(at.y) - 0.5F, at.z - floorf(at.z) - 0.5F} *
      grid.cell_edges();
  sample.nutrients =
      Max(nutrients_[cell] + Dot(sample.nutrient_gradient, off_center), nutrients_[cell] / 2);
  return sample;
}

SoilCells Soil::HostCells() { return grid_->Cells(water_.data(), nutrients_.data()); }

double Soil::AddWater(size_t cell, double fraction) {
  NoteChange(cell);
  return HostCells().AddWater(cell, fraction) * litres_per_cell();
}

double Soil::SetNutrients(size_t cell, float level) {
  NoteChange(cell);
  return HostCells().SetNutrients(cell, level) * grid_->cell_volume();
}

double Soil::TakeLitres(size_t cell, double litres) {
  const double given = -AddWater(cell, -litres / litres_per_cell());
  books_.set_taken_up(books_.taken_up() + given);
  return given;
}

double Soil::TakeNitrogenKg(size_t cell, double kilograms) {
  const double level = kilograms / kNitrogenPerLevel / grid_->cell_volume();
  const double given = -SetNutrients(cell, Max(nutrients_[cell] - level, 0));
  books_.set_nutrients_taken_up(books_.nutrients_taken_up() + given);
  return kNitrogenPerLevel * given;
}

std::vector<size_t> Soil::Tops(const v1::Region& region) const {
  const SoilGrid& grid = *grid_;
  std::vector<size_t> tops;
  for (int y = 0; y < grid.cells_y; ++y) {
    for (int x = 0; x < grid.cells_x; ++x) {
      int z = grid.cells_z - 1;
      while (z >= 0 &&
             !(grid.IsOpen(grid.Index(x, y, z)) && grid.Covers(region, grid.Center(x, y, z))))
        --z;
      if (z >= 0) tops.push_back(grid.Index(x, y, z));
    }
  }
  return tops;
}

bool Soil::Pour(const v1::Region& region, double millimetres) {
  const std::vector<size_t> tops = Tops(region);
  for (size_t cell : tops) {
    // Poured at once, it fills the column from there down, as far as it is open.
    double left = millimetres * grid_->cell_area();
    books_.set_water_added(books_.water_added() + left);
    for (; left > 0 && grid_->IsOpen(cell); cell -= grid_->layer())
      left -= AddWater(cell, left / litres_per_cell());
    books_.set_runoff(books_.runoff() + left);
  }
  return !tops.empty();
}

bool Soil::Fertilise(const v1::Fertilise& edit) {
  double added = 0;
  grid_->ForEachCell([&](size_t cell, Vec3 center) {
    if (edit.amount() > 0 && grid_->IsOpen(cell) && grid_->Covers(edit.region(), center))
      added += SetNutrients(cell, nutrients_[cell] + edit.amount());
  });
  const std::vector<size_t> tops = Tops(edit.region());
  const double level = edit.nitrogen_kg_ha() / 10'000 / grid_->cell_size / kNitrogenPerLevel;
  for (const size_t cell : tops) added += SetNutrients(cell, nutrients_[cell] + level);
  books_.set_nutrients_added(books_.nutrients_added() + added);
  v1::SoilNitrogen& nitrogen = *books_.mutable_nitrogen();
  nitrogen.set_fertiliser_kg(nitrogen.fertiliser_kg() + kNitrogenPerLevel * added);
  return !tops.empty();
}

}  // namespace sapwood
