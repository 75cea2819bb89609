// Water and fertiliser by the calendar.
#pragma once

#include "engine/environment/land.h"
#include "engine/environment/sky.h"

namespace sapwood {

// Immutable and cheap to copy.
class Management {
 public:
  // `settings` has passed Validate, and any file has been read into its applications.
  static absl::StatusOr<Management> Create(v1::Management settings,
                                           const std::optional<Calendar>& calendar);

  // Null if it is empty. Each application has a whole day and no date, and they are in order.
  const v1::Management* settings() const { return settings_.get(); }
  bool HasAny(int64_t day) const { return !On(day).empty(); }
  absl::Status Apply(int64_t day, Land& land) const;

 private:
  std::span<const v1::Application* const> On(int64_t day) const;

  std::shared_ptr<const v1::Management> settings_;
};

}  // namespace sapwood
