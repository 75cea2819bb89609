// Where the plants of a planting stand.
#pragma once

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "engine/core/plot.h"
#include "engine/core/random.h"

namespace sapwood {

namespace v1 {
class Planting;
}

class Layout {
 public:
  // `spacing` is used where the planting, which must outlive this, gives none.
  static absl::StatusOr<Layout> Create(const v1::Planting& planting, double spacing, bool woody);

  uint64_t count() const { return count_; }
  // `random` is the place's own.
  Vec3 Position(uint64_t index, Random random) const;
  // The ground that it takes up, in square metres.
  double Area() const;
  // That of a field.
  std::optional<Plot> plot() const;

 private:
  Layout(const v1::Planting& planting, double spacing)
      : planting_(planting), along_(spacing), across_(spacing) {}
  absl::Status FitField(bool woody);

  const v1::Planting& planting_;
  uint64_t count_ = 1;
  uint64_t per_row_ = 1;
  double along_;   // Between the plants of a row.
  double across_;  // Between rows.
  Vec3 jitter_;
};

}  // namespace sapwood
