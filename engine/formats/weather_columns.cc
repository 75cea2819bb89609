#include "engine/formats/weather_columns.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

// By WeatherQuantity, in lower case and without punctuation.
constexpr std::array<const char*, kWeatherQuantities> kNames = {
    "date datum datetime time timestamp",
    "year yr",
    "mo month",
    "dy day",
    "doy dayofyear yday",
    "hr hour",
    "t2m airtemp avgairtemp tmean tavg temp temperature meantemp meantemperature airtemperature",
    "t2mmin tmin minairtemp mintemp tempmin mintemperature",
    "t2mmax tmax maxairtemp maxtemp tempmax maxtemperature",
    "prectotcorr prectot rain rainfall precip precipitation prcp",
    "allskysfcswdwn solrad radiation solarradiation srad",
};

// Units that may follow a name without brackets, as in rain_mm.
constexpr std::array<const char*, 12> kBareUnits = {"",   "c",  "f",  "k",    "degc", "degf",
                                                    "mm", "cm", "in", "inch", "mj",   "mjm2"};

struct Heading {
  WeatherQuantity quantity;
  std::string unit;  // As Letters gives it.
};

std::optional<Heading> ReadHeading(const std::string& cell) {
  const size_t bracket = std::min(cell.find_first_of("(["), cell.size());
  const std::string name = Letters(cell.substr(0, bracket));
  for (const char* unit : kBareUnits) {
    for (int quantity = 0; quantity < kWeatherQuantities; ++quantity) {
      for (const absl::string_view known : absl::StrSplit(kNames[quantity], ' ')) {
        if (name == absl::StrCat(known, unit))
          return Heading{static_cast<WeatherQuantity>(quantity),
                         unit + Letters(cell.substr(bracket))};
      }
    }
  }
  return std::nullopt;
}

// POWER lists each column above the table, with its unit in the last brackets of the line.
std::string UnitInPreamble(const std::string& preamble, const std::string& column) {
  for (const absl::string_view line : absl::StrSplit(preamble, '\n')) {
    const absl::string_view text = absl::StripPrefix(absl::StripAsciiWhitespace(line), "\"");
    if (absl::StartsWithIgnoreCase(text, column + " ") && absl::StrContains(text, '('))
      return Letters(text.substr(text.rfind('(')));
  }
  return "";
}

bool SetUnit(WeatherQuantity quantity, const std::string& unit, WeatherColumn& column) {
  const auto is = [&unit](std::initializer_list<const char*> starts) {
    return std::ranges::any_of(starts,
                               [&unit](const char* start) { return unit.starts_with(start); });
  };
  column.per_day = unit.ends_with("day");
  if (quantity == kRain) {
    column.scale = is({"in"}) ? 25.4 : is({"cm"}) ? 10 : 1;
    return unit.empty() || is({"in", "cm", "mm"});
  }
  if (quantity == kRadiation) {
    const bool watts = is({"wm", "wsq"});
    column.per_day |= watts;
    column.scale = watts         ? 0.0864
                   : is({"kwh"}) ? 3.6
                   : is({"wh"})  ? 0.0036
                   : is({"ly"})  ? 0.04184
                   : is({"kj"})  ? 0.001
                                 : 1;
    return unit.empty() || watts || is({"kwh", "wh", "ly", "kj", "mj"});
  }
  if (is({"f", "degf", "degreesf"})) {
    column.scale = 5.0 / 9;
    column.offset = -160.0 / 9;
  } else if (is({"k"})) {
    column.offset = -273.15;
  }
  return unit.empty() || is({"c", "degc", "degreesc", "f", "degf", "degreesf", "k"});
}

}  // namespace

bool IsWeatherHeader(const std::vector<std::string>& cells) {
  bool dated = false;
  bool measured = false;
  for (size_t i = 0; i < std::min<size_t>(cells.size(), 200); ++i) {
    const std::optional<Heading> heading = ReadHeading(cells[i]);
    dated |= heading && (heading->quantity <= kYear || heading->quantity == kDayOfMonth);
    measured |= heading && heading->quantity >= kMeanTemperature;
  }
  return dated && measured;
}

bool MarksMissing(const std::string& flag) {
  return SameName(flag, "M") || SameName(flag, "I") || SameName(flag, "S");
}

absl::StatusOr<WeatherColumns> FindWeatherColumns(const TextTable& table,
                                                  std::vector<std::string>& warnings) {
  const std::vector<std::string>& cells = table.header.cells;
  const auto fail = [&table](const std::string& reason) {
    return absl::InvalidArgumentError(absl::StrCat("line ", table.header.line, ": ", reason));
  };
  WeatherColumns columns;
  for (size_t i = 0; i < cells.size(); ++i) {
    std::optional<Heading> heading = ReadHeading(cells[i]);
    if (!heading) continue;
    if (heading->quantity == kDate && columns[kDate])
      heading->quantity = kHour;  // As in "date, time".
    std::optional<WeatherColumn>& column = columns[heading->quantity];
    if (column)
      return fail(absl::StrCat(Quoted(cells[column->index]), " and ", Quoted(cells[i]),
                               " hold the same thing; remove one"));
    column = {i, i + 1 < cells.size() && SameName(cells[i + 1], "qc")};
    if (heading->quantity < kMeanTemperature) continue;
    const std::string unit =
        heading->unit.empty() ? UnitInPreamble(table.preamble, cells[i]) : heading->unit;
    if (!SetUnit(heading->quantity, unit, *column))
      return fail(absl::StrCat("the unit of ", Quoted(cells[i]), " is not one that is known"));
    if (unit.empty() && heading->quantity == kRadiation) {
      warnings.push_back(absl::StrCat(
          Quoted(cells[i]),
          " has no unit; MJ/m2 was assumed. If it is in kWh/m2, write (kWh/m2) after its name"));
    }
  }
  if (!columns[kDate] && !columns[kYear]) std::swap(columns[kDate], columns[kDayOfMonth]);
  if (!columns[kDate] && !columns[kDayOfYear] && !(columns[kMonth] && columns[kDayOfMonth]))
    return fail("a year needs a day of the year, or a month and a day");
  if (!columns[kMeanTemperature] &&
      columns[kLeastTemperature].has_value() != columns[kGreatestTemperature].has_value()) {
    return fail("a temperature needs both tmin and tmax, or a mean");
  }
  return columns;
}

}  // namespace sapwood
