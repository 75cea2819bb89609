#include "engine/environment/land.h"

#include "absl/strings/str_cat.h"
#include "engine/core/footprints.h"
#include "engine/environment/shapes.h"
#include "engine/environment/soil_materials.h"
#include "engine/plant/table.h"

namespace sapwood {
namespace {

constexpr double kMostBedCells = 1'000'000;  // Of them all.
constexpr float kMostFiner = 51;             // Than the whole, whose cells are at most 5 m.

Box Footprint(const SoilGrid& grid) {
  const Vec3 low{grid.corner.x, grid.corner.y, 0};
  return {low, low + Vec3{1.0F * grid.cells_x, 1.0F * grid.cells_y, 0} * grid.cell_size};
}

// The whole columns that a box touches.
Box InColumns(const SoilGrid& grid, const Box& box) {
  const Box all = Footprint(grid);
  const Vec3 low = (box.low - all.low) / grid.cell_size + Vec3{0.01F, 0.01F, 0};
  const Vec3 high = (box.high - all.low) / grid.cell_size - Vec3{0.01F, 0.01F, 0};
  return {Max(all.low + Vec3{floorf(low.x), floorf(low.y), 0} * grid.cell_size, all.low),
          Min(all.low + Vec3{ceilf(high.x), ceilf(high.y), 0} * grid.cell_size, all.high)};
}

v1::Soil BedSettings(const Soil& whole, const Box& box) {
  v1::Soil settings = whole.settings();
  const double cell = settings.cell_size_m();
  settings.set_cell_size_m(cell / std::max(1.0, std::round(cell / kHerbCell)));
  settings.mutable_size()->set_x(std::round(box.size().x / cell) * cell);
  settings.mutable_size()->set_y(std::round(box.size().y / cell) * cell);
  SetCenter(box, settings);
  if (settings.tick_hours() > 24) {
    settings.set_tick_hours(24);
    settings.set_pace(1);
  }
  settings.set_drains_sideways(false);
  settings.set_beds(false);
  return settings;
}

// Calls `change(block)` on each, which returns whether it hit any soil.
template <typename Change>
absl::Status ChangeEach(std::span<Soil> blocks, Change change) {
  bool hit = false;
  for (Soil& block : blocks) hit |= change(block);
  if (hit) return absl::OkStatus();
  return absl::InvalidArgumentError("the region holds no soil that water can enter");
}

}  // namespace

void SetCenter(const Box& box, v1::Soil& settings) {
  settings.mutable_center()->set_x(std::round(1000.0 * box.center().x) / 1000);
  settings.mutable_center()->set_y(std::round(1000.0 * box.center().y) / 1000);
}

absl::StatusOr<Land> Land::Create(const v1::Soil& settings, std::span<const Vec3> plants,
                                  std::span<const Box> gardens, Random random,
                                  const Limits& limits) {
  ASSIGN_OR_RETURN(Soil whole, Soil::Create(settings, plants, random, limits));
  Land land(std::move(whole));
  RETURN_IF_ERROR(land.AddBeds(gardens, plants, random, limits, /*inherit=*/false));
  return land;
}

absl::Status Land::MakeBeds(std::span<const Box> gardens, std::span<const Vec3> plants,
                            Random random, const Limits& limits) {
  return AddBeds(gardens, plants, random, limits, /*inherit=*/true);
}

absl::Status Land::AddBeds(std::span<const Box> gardens, std::span<const Vec3> plants,
                           Random random, const Limits& limits, bool inherit) {
  const SoilGrid& grid = whole().grid();
  const bool fine = grid.cell_size < 1.5 * kHerbCell && settings().tick_hours() <= 24;
  if (!settings().beds() || grid.wraps || fine) return absl::OkStatus();
  std::vector<Box> boxes;
  for (const Soil& bed : blocks().subspan(1)) boxes.push_back(Footprint(bed.grid()));
  for (const Box& garden : gardens) {
    if (Overlap(garden, Footprint(grid))) boxes.push_back(InColumns(grid, garden));
  }
  boxes = JoinOverlapping(boxes, kMostBeds);
  double cells = 0;
  for (const Box& box : boxes)
    cells += box.size().x * box.size().y * settings().size().z() / std::pow(kHerbCell, 3);
  if (cells > std::min<double>(kMostBedCells, limits.max_soil_cells)) return absl::OkStatus();

  for (const Box& box : boxes) {
    const uint32_t there = blocks_.size() > 1 ? BedAt(box.center()) : 0;
    if (there > 0 && Length(Footprint(blocks_[there].grid()).size() - box.size()) < 0.01F) continue;
    ASSIGN_OR_RETURN(Soil bed, Soil::Create(BedSettings(whole(), box), plants, random, limits));
    if (inherit) {
      bed.StartLike([this](Vec3 point) -> std::pair<const Soil*, size_t> {
        const std::optional<Spot> spot = Find(point);
        return {spot ? &blocks_[spot->block] : nullptr, spot ? spot->cell : 0};
      });
    }
    for (size_t old = blocks_.size(); old-- > 1;) {
      if (!Overlap(box, Footprint(blocks_[old].grid()))) continue;
      blocks_[0].CloseBooksOf(blocks_[old]);
      blocks_.erase(blocks_.begin() + old);
    }
    blocks_[0].Hollow(box);
    blocks_.push_back(std::move(bed));
    MapBeds();
  }
  return absl::OkStatus();
}

void Land::MapBeds() {
  const SoilGrid& grid = whole().grid();
  bed_of_column_.assign(grid.surface.size(), 0);
  for (uint32_t bed = 1; bed < blocks_.size(); ++bed)
    grid.ForEachColumnIn(Footprint(blocks_[bed].grid()),
                         [&](size_t column) { bed_of_column_[column] = bed; });
}

uint32_t Land::BedAt(Vec3 point) const {
  const std::optional<size_t> column = whole().grid().ColumnAt(point);
  return column ? bed_of_column_[*column] : 0;
}

absl::StatusOr<Land> Land::Load(const storage::v1::SoilBlob& blob) {
  ASSIGN_OR_RETURN(Soil whole, Soil::Load(blob));
  Land land(std::move(whole));
  for (const storage::v1::SoilBlob& stored : blob.beds()) {
    ASSIGN_OR_RETURN(Soil bed, Soil::Load(stored));
    const bool fits = bed.settings().size().z() == land.settings().size().z() &&
                      land.whole().grid().cell_size < kMostFiner * bed.grid().cell_size;
    if (!fits || land.blocks_.size() > kMostBeds) return Damaged("a bed of the soil");
    land.blocks_.push_back(std::move(bed));
  }
  if (!blob.beds().empty()) land.MapBeds();
  return land;
}

void Land::Save(storage::v1::SoilBlob& blob) const {
  whole().Save(blob);
  for (const Soil& bed : blocks().subspan(1)) bed.Save(*blob.add_beds());
}

size_t Land::ByteSize() const {
  size_t bytes = 0;
  for (const Soil& block : blocks_) bytes += block.ByteSize();
  return bytes;
}

v1::SoilBalance Land::Balance() const {
  v1::SoilBalance sum;
  for (const Soil& block : blocks_) AddBalance(block.Balance(), sum);
  v1::SoilNitrogen& nitrogen = *sum.mutable_nitrogen();
  nitrogen.set_held_kg(kNitrogenPerLevel * sum.nutrients());
  nitrogen.set_at_start_kg(kNitrogenPerLevel * sum.nutrients_at_start());
  nitrogen.set_mineralised_kg(kNitrogenPerLevel * sum.nutrients_added() - nitrogen.fertiliser_kg() +
                              nitrogen.denitrified_kg());
  nitrogen.set_leached_kg(kNitrogenPerLevel * sum.nutrients_leached());
  nitrogen.set_taken_up_kg(kNitrogenPerLevel * sum.nutrients_taken_up());
  sum.set_ground_m2(whole().grid().surface.size() * whole().grid().cell_area());
  return sum;
}

double Land::EvaporatedLitresADay() const {
  double litres = 0;
  for (const Soil& block : blocks_) litres += block.evaporated_litres_a_day();
  return litres;
}

absl::StatusOr<v1::SoilBlock> Land::Read(const v1::SoilQuery& query) const {
  if (query.bed() >= blocks_.size()) {
    return absl::NotFoundError(
        absl::StrCat("there is no bed ", query.bed(), "; the soil has ", blocks_.size() - 1));
  }
  ASSIGN_OR_RETURN(v1::SoilBlock block, blocks_[query.bed()].Read(query));
  if (query.bed() == 0 && blocks_.size() > 1) ShowBeds(block);
  *block.mutable_balance() = Balance();
  block.set_beds(blocks_.size() - 1);
  return block;
}

void Land::ShowBeds(v1::SoilBlock& block) const {
  const float edge = block.cell_size_m();
  const auto place = [](uint32_t index, uint32_t along_x, uint32_t along_y) {
    const uint32_t y = index / along_x % along_y;
    const uint32_t z = index / along_x / along_y;
    return Vec3{index % along_x + 0.5F, y + 0.5F, z + 0.5F};
  };
  for (uint32_t i = 0; i < block.cells_x() * block.cells_y() * block.cells_z(); ++i) {
    const Vec3 center = ToVec3(block.corner()) + place(i, block.cells_x(), block.cells_y()) * edge;
    const uint32_t index = BedAt(center);
    if (index == 0) continue;
    const Soil& bed = blocks_[index];
    const auto parts = static_cast<uint32_t>(lroundf(edge / bed.grid().cell_size));
    std::vector<size_t> cells;
    for (uint32_t part = 0; part < parts * parts * parts; ++part) {
      const Vec3 offset = place(part, parts, parts) / parts - Vec3{0.5F, 0.5F, 0.5F};
      if (const std::optional<size_t> cell = bed.grid().CellAt(center + offset * edge))
        cells.push_back(*cell);
    }
    for (v1::SoilValues& field : *block.mutable_fields()) {
      double sum = 0;
      for (const size_t cell : cells) sum += bed.Value(field.field(), cell);
      if (!cells.empty()) field.set_values(i, sum / cells.size());
    }
  }
}

absl::Status Land::Irrigate(const v1::Irrigate& edit) {
  double area = 0;
  if (edit.litres() > 0) {
    for (const Soil& block : blocks_)
      area += block.Tops(edit.region()).size() * block.grid().cell_area();
  }
  const double millimetres = edit.millimetres() + (area > 0 ? edit.litres() / area : 0);
  return ChangeEach(blocks_, [&](Soil& block) { return block.Pour(edit.region(), millimetres); });
}

absl::Status Land::Fertilise(const v1::Fertilise& edit) {
  return ChangeEach(blocks_, [&](Soil& block) { return block.Fertilise(edit); });
}

}  // namespace sapwood
