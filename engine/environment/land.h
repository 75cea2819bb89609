// A world's soil: one block that covers it all, and beds of finer cells and shorter ticks where
// herbs stand. A bed takes the place of whole columns of that block. Roots cross its sides, and
// water does not.
#pragma once

#include "engine/environment/soil.h"

namespace sapwood {

// The edge of the cells that herbs need, in metres.
inline constexpr double kHerbCell = 0.1;
inline constexpr size_t kMostBeds = 1000;

// Centres a soil on a box, in whole millimetres: a bed has the very cells of a soil of its size.
void SetCenter(const Box& box, v1::Soil& settings);

class Land {
 public:
  struct Spot {
    uint32_t block;
    uint32_t cell;

    bool operator==(const Spot&) const = default;
  };

  // `settings` is as Soil::Create takes it, and `gardens` as MakeBeds does.
  static absl::StatusOr<Land> Create(const v1::Soil& settings, std::span<const Vec3> plants,
                                     std::span<const Box> gardens, Random random,
                                     const Limits& limits);
  static absl::StatusOr<Land> Load(const storage::v1::SoilBlob& blob);
  void Save(storage::v1::SoilBlob& blob) const;
  size_t ByteSize() const;

  // The first is the whole, and the rest are its beds.
  std::span<const Soil> blocks() const { return blocks_; }
  std::span<Soil> blocks() { return blocks_; }
  const Soil& whole() const { return blocks_[0]; }
  const v1::Soil& settings() const { return whole().settings(); }

  // The cell that holds a point, unless that is rock, air or outside.
  std::optional<Spot> Find(Vec3 point) const {
    const SoilGrid& grid = whole().grid();
    const uint32_t block = blocks_.size() > 1 ? BedAt(point) : 0;
    const SoilGrid& finest = block == 0 ? grid : blocks_[block].grid();
    const std::optional<size_t> cell = finest.CellAt(point);
    if (!cell || !finest.IsOpen(*cell)) return std::nullopt;
    return Spot{block, static_cast<uint32_t>(*cell)};
  }

  // Puts beds under these boxes, where the soil takes beds and has the room. They start as wet and
  // as rich as what they replace.
  absl::Status MakeBeds(std::span<const Box> gardens, std::span<const Vec3> plants, Random random,
                        const Limits& limits);

  v1::SoilBalance Balance() const;
  // Over the last tick of each block.
  double EvaporatedLitresADay() const;
  // The cells that `query`, which has passed Validate, asks for.
  absl::StatusOr<v1::SoilBlock> Read(const v1::SoilQuery& query) const;

  absl::Status Irrigate(const v1::Irrigate& edit);
  absl::Status Fertilise(const v1::Fertilise& edit);

 private:
  explicit Land(Soil whole) { blocks_.push_back(std::move(whole)); }

  // 0 where there is none.
  uint32_t BedAt(Vec3 point) const;
  void MapBeds();
  absl::Status AddBeds(std::span<const Box> gardens, std::span<const Vec3> plants, Random random,
                       const Limits& limits, bool inherit);
  void ShowBeds(v1::SoilBlock& block) const;

  std::vector<Soil> blocks_;
  std::vector<uint32_t> bed_of_column_;  // Empty without beds.
};

}  // namespace sapwood
