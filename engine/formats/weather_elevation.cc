#include "engine/formats/weather_elevation.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "engine/formats/table_columns.h"

namespace sapwood {
namespace {

constexpr double kFoot = 0.3048;
constexpr ColumnUnit kHeightUnits[] = {{"m masl metres meters"}, {"ft feet", kFoot}};
constexpr ColumnKind kElevationKind[] = {
    {"elevation_m", "elevation elev altitude alt", kHeightUnits}};

std::optional<double> ElevationInColumn(const TextTable& table) {
  for (size_t i = 0; i < table.header.cells.size(); ++i) {
    const std::optional<ColumnHeading> heading =
        MatchHeading(table.header.cells[i], kElevationKind);
    if (!heading || heading->has_unknown_unit) continue;
    for (const TextRow& row : table.rows) {
      const double written = ParseDecimal(row.Cell(i)).value_or(0);
      if (written == -99 || written <= -999) continue;  // Marks of a missing value.
      const auto value = ReadQuantity(table, row, {i, kElevationKind, heading->unit});
      if (value.ok() && *value) return *value;
    }
    break;
  }
  return std::nullopt;
}

// `line` is in lower case.
std::optional<double> ElevationAfterLabel(absl::string_view line) {
  const size_t label = std::min(line.find("elev"), line.find("altitude"));
  if (label == absl::string_view::npos) return std::nullopt;
  line.remove_prefix(label);
  // POWER first describes the region that its figure is the mean of.
  if (const size_t region = line.find("region ="); region != absl::string_view::npos)
    line.remove_prefix(region);
  const size_t start = line.find_first_of("-0123456789");
  if (start == absl::string_view::npos) return std::nullopt;
  const std::string unit_before = Letters(line.substr(0, start));
  const std::string name = absl::StrReplaceAll(unit_before, {{"region", "elevation"}});
  const std::optional<ColumnHeading> heading = MatchHeading(name, kElevationKind);
  if (!heading) return std::nullopt;
  const size_t end = std::min(line.find_first_not_of("0123456789.,", start + 1), line.size());
  std::string number(line.substr(start, end - start));
  number.erase(number.find_last_not_of(".,") + 1);
  if (number.size() > 4 && number[number.size() - 4] == ',')
    number.erase(number.size() - 4, 1);  // Thousands.
  const std::optional<double> value = ParseDecimal(number);
  const std::string unit_after = Letters(line.substr(end));
  const bool in_feet = heading->unit == &kHeightUnits[1] || unit_after.starts_with("ft") ||
                       unit_after.starts_with("feet");
  return value && in_feet ? *value * kFoot : value;
}

std::optional<double> ElevationAboveHeader(const std::string& preamble) {
  for (const absl::string_view line : absl::StrSplit(preamble, '\n')) {
    if (const auto value = ElevationAfterLabel(absl::AsciiStrToLower(line))) return value;
  }
  const auto names_it = [](const std::vector<std::string>& cells) -> bool {
    return KindsNamed(cells, kElevationKind)[0];
  };
  absl::StatusOr<TextTable> station =
      ReadTextTable(absl::StrReplaceAll(preamble, {{"@", ""}, {"#", ""}}), names_it, "");
  if (!station.ok() || station->rows.empty() ||
      station->rows[0].cells.size() != station->header.cells.size())
    return std::nullopt;
  station->rows.resize(1);
  return ElevationInColumn(*station);
}

}  // namespace

std::optional<double> FindElevation(const TextTable& table, std::vector<std::string>& warnings) {
  std::optional<double> metres = ElevationInColumn(table);
  if (!metres) metres = ElevationAboveHeader(table.preamble);
  if (!metres || (*metres >= -500 && *metres <= 9000)) return metres;
  warnings.push_back(absl::StrCat("the weather table's elevation is ", *metres,
                                  " m, which no land has; it was not used"));
  return std::nullopt;
}

}  // namespace sapwood
