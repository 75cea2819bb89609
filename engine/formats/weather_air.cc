#include "engine/formats/weather_air.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "engine/environment/evapotranspiration.h"
#include "engine/formats/weather_columns.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

enum AirQuantity : uint8_t {
  kVapourPressure,
  kDewPoint,
  kLeastHumidity,
  kGreatestHumidity,
  kMeanHumidity,
  kWindSpeed,
  kAirQuantities,
};

constexpr ColumnUnit kPressureUnits[] = {
    {"kpa"}, {"hpa mb mbar mbars millibar", 0.1}, {"pa", 0.001}};
constexpr ColumnUnit kDewUnits[] = {
    {"c degc degreesc"}, {"f degf degreesf", 5.0 / 9, -160.0 / 9}, {"k", 1, -273.15}};
constexpr ColumnUnit kHumidityUnits[] = {{"percent pct"}, {"fraction frac 01", 100}};
constexpr ColumnUnit kSpeedUnits[] = {{"ms mps msec"},
                                      {"kmh kph kmhr kmph", 1 / 3.6},
                                      {"mph mih", 0.44704},
                                      {"kn kt kts knots", 0.514444},
                                      {"kmd kmday", 1 / 86.4}};

// By AirQuantity. Names are without their heights: POWER's RH2M is "rh", and its T2MDEW "tdew".
constexpr ColumnKind kAirKinds[kAirQuantities] = {
    {"vp_kpa",
     "vp ea vappres avgvappres vapourpressure vaporpressure actualvapourpressure "
     "actualvaporpressure",
     kPressureUnits},
    {"dew_point_c", "tdew dew dewp dewpoint dewpointmean meandewpoint dewpointtemperature",
     kDewUnits},
    {"rhmin",
     "rhmin minrh minrelhum humiditymin minhumidity relativehumiditymin minrelativehumidity",
     kHumidityUnits},
    {"rhmax",
     "rhmax maxrh maxrelhum humiditymax maxhumidity relativehumiditymax maxrelativehumidity",
     kHumidityUnits},
    {"rh",
     "rh rhum rhmean rhavg meanrh relhum avgrelhum humidity humiditymean meanhumidity "
     "relativehumidity relativehumiditymean meanrelativehumidity",
     kHumidityUnits},
    {"wind_m_s",
     "wind ws u2 windspeed windmean meanwind windspeedmean meanwindspeed avgwindspeed windrun",
     kSpeedUnits},
};

// Takes a height, such as "10m" or "at 10 m", out of a heading.
std::optional<double> TakeHeight(std::string& heading) {
  absl::AsciiStrToLower(&heading);
  for (size_t start = 0;
       (start = heading.find_first_of("0123456789", start)) != std::string::npos;) {
    const size_t end = std::min(heading.find_first_not_of("0123456789.", start), heading.size());
    const size_t unit = std::min(heading.find_first_not_of(' ', end), heading.size());
    const std::string_view rest = std::string_view(heading).substr(unit);
    const std::optional<double> height = ParseDecimal(heading.substr(start, end - start));
    const bool is_speed = rest.starts_with("m/") || rest.starts_with("mp") ||
                          rest.starts_with("ms") || rest.starts_with("m_s") ||
                          rest.starts_with("m s");
    if (height && rest.starts_with('m') && !is_speed) {
      if (start >= 3 && Letters(heading.substr(start - 3, 3)) == "at") start -= 3;
      heading.erase(start, unit + 1 - start);
      return height;
    }
    start = end;
  }
  return std::nullopt;
}

double Saturation(double celsius) { return SaturationKpa(static_cast<float>(celsius)); }

// A spreadsheet may save 76% as 0.76.
bool HoldsFractions(const TextTable& table, size_t index) {
  return std::ranges::all_of(table.rows, [index](const TextRow& row) {
    return ParseDecimal(row.Cell(index)).value_or(0) <= 1;
  });
}

}  // namespace

AirColumns::AirColumns(const TextTable& table, std::vector<std::string>& warnings)
    : table_(table), columns_(kAirQuantities) {
  const std::vector<std::string>& cells = table.header.cells;
  for (size_t i = 0; i < cells.size(); ++i) {
    std::string name = cells[i];
    const double height = TakeHeight(name).value_or(2);
    const std::optional<ColumnHeading> heading = MatchHeading(name, kAirKinds);
    if (!heading) continue;
    if (heading->has_unknown_unit) {
      warnings.push_back("the unit of " + Quoted(cells[i]) +
                         " is not one that is known; it was not used");
      continue;
    }
    std::optional<TableColumn>& column = columns_[heading->kind];
    if (heading->kind == kWindSpeed) {
      if (height < 0.5 || (column && std::abs(height - 2) >= std::abs(wind_height_m_ - 2)))
        continue;
      wind_height_m_ = height;
    } else if (column) {
      continue;
    }
    column = {i, &kAirKinds[heading->kind], heading->unit};
    if (column->kind->units.data() == kHumidityUnits && HoldsFractions(table, i))
      column->unit = &kHumidityUnits[1];
  }
}

bool AirColumns::has_humidity() const {
  return columns_[kVapourPressure] || columns_[kDewPoint] || columns_[kGreatestHumidity] ||
         columns_[kMeanHumidity];
}

bool AirColumns::has_wind() const { return columns_[kWindSpeed].has_value(); }

std::optional<double> AirColumns::Value(const TextRow& row, size_t kind, double least,
                                        double most) const {
  const std::optional<TableColumn>& column = columns_[kind];
  if (!column || ParseDecimal(row.Cell(column->index)).value_or(0) <= -99) return std::nullopt;
  const size_t next = column->index + 1;
  if (SameName(table_.header.Cell(next), "qc") && MarksMissing(row.Cell(next))) return std::nullopt;
  const std::optional<double> value = ReadQuantity(table_, row, *column).value_or(std::nullopt);
  return value && *value >= least && *value <= most ? value : std::nullopt;
}

// The equations are those of FAO-56.
std::optional<double> AirColumns::FromHumidity(const TextRow& row,
                                               const RowTemperatures& temperatures) const {
  const auto share = [&](AirQuantity kind) -> std::optional<double> {
    const std::optional<double> percent = Value(row, kind, 0, 105);  // Wet sensors read high.
    return percent ? std::optional(std::min(*percent / 100, 1.0)) : std::nullopt;
  };
  const std::optional<double> driest = share(kLeastHumidity);
  const std::optional<double> dampest = share(kGreatestHumidity);
  std::optional<double> mean = share(kMeanHumidity);
  if (temperatures.least && temperatures.greatest) {
    const double cold = Saturation(*temperatures.least);
    const double warm = Saturation(*temperatures.greatest);
    if (driest && dampest) return (cold * *dampest + warm * *driest) / 2;  // Equation 17.
    if (mean) return *mean * (cold + warm) / 2;                            // Equation 19.
    if (dampest) return cold * *dampest;                                   // Equation 18.
  }
  if (!mean && driest && dampest) mean = (*driest + *dampest) / 2;
  if (!mean || !temperatures.mean) return std::nullopt;
  return *mean * Saturation(*temperatures.mean);  // Equation 54.
}

std::optional<double> AirColumns::VapourPressure(const TextRow& row,
                                                 const RowTemperatures& temperatures) const {
  // Well over saturation, a value must be in another unit than it is taken to be.
  const std::optional<double> warmest =
      temperatures.greatest ? temperatures.greatest : temperatures.mean;
  const double highest_dew = std::min(warmest.value_or(40) + 5, 45.0);
  if (const auto given = Value(row, kVapourPressure, 0, Saturation(highest_dew))) return given;
  if (const auto dew = Value(row, kDewPoint, -90, highest_dew)) return Saturation(*dew);
  const std::optional<double> pressure = FromHumidity(row, temperatures);
  return pressure <= Saturation(highest_dew) ? pressure : std::nullopt;
}

std::optional<double> AirColumns::Wind(const TextRow& row) const {
  const std::optional<double> speed = Value(row, kWindSpeed, 0, 40);
  if (!speed || wind_height_m_ == 2) return speed;
  return *speed * 4.87 / std::log(67.8 * wind_height_m_ - 5.42);  // Equation 47.
}

}  // namespace sapwood
