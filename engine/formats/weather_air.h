// The humidity and wind of a weather table. A day can do without them, so a column or a value that
// cannot be used gives a warning, not an error.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/formats/table_columns.h"

namespace sapwood {

// What one row gives, in degrees C.
struct RowTemperatures {
  std::optional<double> mean, least, greatest;
};

class AirColumns {
 public:
  // Borrows the table.
  AirColumns(const TextTable& table, std::vector<std::string>& warnings);

  bool has_humidity() const;
  bool has_wind() const;

  // In kPa, from the best that the row has: the pressure itself, the dew point, the extremes of
  // relative humidity, or its mean. Empty if that is missing, or more than the air could hold.
  std::optional<double> VapourPressure(const TextRow& row,
                                       const RowTemperatures& temperatures) const;
  // In m/s at 2 m. Empty if it is missing or impossible.
  std::optional<double> Wind(const TextRow& row) const;

 private:
  std::optional<double> Value(const TextRow& row, size_t kind, double least, double most) const;
  std::optional<double> FromHumidity(const TextRow& row, const RowTemperatures& temperatures) const;

  const TextTable& table_;
  TableColumns columns_;
  double wind_height_m_ = 2;
};

}  // namespace sapwood
