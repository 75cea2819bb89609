#include "engine/formats/table_columns.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

constexpr size_t kMostHeadings = 200;
constexpr size_t kMostNamedInWarning = 8;

// Letters, with m3/m3, m³ m⁻³ and "m3 per m3" the same.
std::string Spelling(absl::string_view text) {
  const std::string plain = absl::StrReplaceAll(absl::AsciiStrToLower(text), {{"%", "percent"},
                                                                              {"²", "2"},
                                                                              {"³", "3"},
                                                                              {"µ", "u"},
                                                                              {"μ", "u"},
                                                                              {"-1", ""},
                                                                              {" per ", ""},
                                                                              {"_per_", ""}});
  return Letters(plain);
}

const ColumnUnit* FindUnit(const ColumnKind& kind, absl::string_view spelling) {
  for (const ColumnUnit& unit : kind.units) {
    for (const absl::string_view known : absl::StrSplit(unit.spellings, ' ')) {
      if (spelling == known) return &unit;
    }
  }
  return nullptr;
}

// `name` is what stands before the brackets, and `remark` what stands in them.
std::optional<ColumnHeading> MatchKind(absl::string_view name, const std::string& remark,
                                       std::span<const ColumnKind> kinds, size_t kind) {
  for (const absl::string_view known : absl::StrSplit(kinds[kind].names, ' ')) {
    absl::string_view rest = name;
    if (!absl::ConsumePrefix(&rest, known)) continue;
    if (rest.empty() && (remark.empty() || kinds[kind].units.empty())) return ColumnHeading{kind};
    const ColumnUnit* unit = FindUnit(kinds[kind], rest.empty() ? remark : rest);
    if (unit == nullptr && absl::ConsumePrefix(&rest, "in")) unit = FindUnit(kinds[kind], rest);
    if (unit != nullptr || name == known) return ColumnHeading{kind, unit, unit == nullptr};
  }
  return std::nullopt;
}

// A row is one of units if it has some, and no numbers. A heading keeps a unit of its own, unless
// the row gives a different one that is known: then the table cannot be trusted.
absl::Status JoinRowOfUnits(TextTable& table, std::span<const ColumnKind> kinds) {
  if (table.rows.empty()) return absl::OkStatus();
  const TextRow& row = table.rows[0];
  std::vector<std::string> joined = table.header.cells;
  bool has_units = false;
  std::optional<size_t> conflict;
  for (size_t i = 0; i < joined.size(); ++i) {
    const std::string spelling = Spelling(row.Cell(i));
    const std::optional<ColumnHeading> heading =
        spelling.empty() ? std::nullopt : MatchHeading(joined[i], kinds);
    if (!heading) continue;
    if (absl::ascii_isdigit(spelling[0])) return absl::OkStatus();
    const ColumnUnit* unit = FindUnit(kinds[heading->kind], spelling);
    has_units |= unit != nullptr;
    if (heading->unit == nullptr) absl::StrAppend(&joined[i], " (", row.Cell(i), ")");
    if (heading->unit != nullptr && unit != nullptr && unit != heading->unit) conflict = i;
  }
  if (!has_units) return absl::OkStatus();
  if (conflict) {
    return Mistake(row, absl::StrCat(Quoted(row.Cell(*conflict)), " is not the unit that ",
                                     Quoted(joined[*conflict]), " names"));
  }
  table.header.cells = std::move(joined);
  table.rows.erase(table.rows.begin());
  return absl::OkStatus();
}

void WarnOfUnread(std::vector<std::string> unread, std::span<const ColumnKind> kinds,
                  std::vector<std::string>& warnings) {
  if (unread.empty()) return;
  if (unread.size() > kMostNamedInWarning) {
    unread.resize(kMostNamedInWarning);
    unread.emplace_back("and more");
  }
  std::vector<const char*> titles;
  for (const ColumnKind& kind : kinds) titles.push_back(kind.title);
  warnings.push_back(absl::StrCat("these columns are not read: ", absl::StrJoin(unread, ", "),
                                  ". The known ones are ", absl::StrJoin(titles, ", ")));
}

// 1 300, 1'300, 1,300.5 and 1.300,5.
std::optional<double> ParseGrouped(absl::string_view text) {
  std::string digits;
  const size_t last_mark = text.find_last_of(".,");
  for (size_t i = 0; i < text.size(); ++i) {
    const bool is_mark = text[i] == '.' || text[i] == ',';
    const bool groups =
        text[i] == ' ' || text[i] == '\'' || (is_mark && text[i] != text[last_mark]);
    const size_t group_end = std::min(text.find_first_not_of("0123456789", i + 1), text.size());
    if (!groups || group_end != i + 4) digits += text[i];
  }
  return ParseDecimal(digits);
}

}  // namespace

std::optional<ColumnHeading> MatchHeading(const std::string& cell,
                                          std::span<const ColumnKind> kinds) {
  const size_t bracket = std::min(cell.find_first_of("(["), cell.size());
  const std::string name = Spelling(cell.substr(0, bracket));
  const std::string remark = Spelling(cell.substr(bracket));
  for (size_t kind = 0; kind < kinds.size(); ++kind) {
    if (const auto heading = MatchKind(name, remark, kinds, kind)) return heading;
  }
  return std::nullopt;
}

std::vector<bool> KindsNamed(const std::vector<std::string>& cells,
                             std::span<const ColumnKind> kinds) {
  std::vector<bool> named(kinds.size());
  for (size_t i = 0; i < std::min(cells.size(), kMostHeadings); ++i) {
    if (const auto heading = MatchHeading(cells[i], kinds)) named[heading->kind] = true;
  }
  return named;
}

absl::StatusOr<TableColumns> FindColumns(TextTable& table, std::span<const ColumnKind> kinds,
                                         std::vector<std::string>& warnings) {
  const std::vector<std::string>& cells = table.header.cells;
  if (std::any_of(cells.begin() + std::min(cells.size(), kMostHeadings), cells.end(),
                  [](const std::string& cell) { return !cell.empty(); })) {
    return Mistake(table.header, absl::StrCat("it has more than ", kMostHeadings, " columns"));
  }
  RETURN_IF_ERROR(JoinRowOfUnits(table, kinds));
  TableColumns columns(kinds.size());
  std::vector<std::string> unread;
  for (size_t i = 0; i < std::min(cells.size(), kMostHeadings); ++i) {
    const std::optional<ColumnHeading> heading = MatchHeading(cells[i], kinds);
    if (!heading) {
      if (!cells[i].empty()) unread.push_back(Quoted(cells[i]));
      continue;
    }
    const ColumnKind& kind = kinds[heading->kind];
    if (heading->has_unknown_unit) {
      return Mistake(table.header,
                     absl::StrCat("the unit of ", Quoted(cells[i]),
                                  " is not one that is known; give it as ", kind.title));
    }
    std::optional<TableColumn>& column = columns[heading->kind];
    if (column) {
      return Mistake(table.header,
                     absl::StrCat(Quoted(cells[column->index]), " and ", Quoted(cells[i]),
                                  " hold the same thing; remove one"));
    }
    column = {i, &kind, heading->unit};
  }
  WarnOfUnread(std::move(unread), kinds, warnings);
  return columns;
}

absl::StatusOr<std::optional<double>> ReadQuantity(const TextTable& table, const TextRow& row,
                                                   const TableColumn& column) {
  const std::string& cell = row.Cell(column.index);
  if (IsMissing(cell)) return std::nullopt;
  const ColumnUnit* unit = column.unit;
  std::optional<double> value = ParseGrouped(cell);
  if (const size_t end = cell.find_first_not_of("0123456789+-.,' "); !value && end < cell.size()) {
    unit = FindUnit(*column.kind, Spelling(cell.substr(end)));
    if (unit != nullptr) value = ParseGrouped(cell.substr(0, end));
  }
  if (!value) return CellMistake(table, row, column, "it must be a number");
  if (unit == nullptr) return value;
  // Rounded, so that 35 cm is the same number as 0.35 m.
  if (const auto rounded =
          ParseDecimal(absl::StrFormat("%.15g", *value * unit->scale + unit->offset)))
    return rounded;
  return CellMistake(table, row, column, "it is too large");
}

absl::Status CellMistake(const TextTable& table, const TextRow& row, const TableColumn& column,
                         const std::string& reason) {
  const std::string& cell = row.Cell(column.index);
  return Mistake(row, absl::StrCat(Quoted(table.header.cells[column.index]), " is ",
                                   cell.empty() ? "empty" : Quoted(cell), "; ", reason));
}

}  // namespace sapwood
