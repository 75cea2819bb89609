// Columns of numbers that are known by name, and whose headings may give a unit.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/formats/delimited_text.h"

namespace sapwood {

// Names and spellings are lists with spaces between, of words as Letters gives them. A per cent
// sign is spelt "percent".
struct ColumnUnit {
  const char* spellings;
  // A value times `scale`, plus `offset`, is in the first unit of its kind.
  double scale = 1;
  double offset = 0;
};

struct ColumnKind {
  const char* title;  // The heading that the manual gives.
  const char* names;
  std::span<const ColumnUnit> units;  // None if it holds no quantity; brackets are then a remark.
};

struct ColumnHeading {
  size_t kind;
  const ColumnUnit* unit = nullptr;  // If one is named, and known.
  bool has_unknown_unit = false;
};

struct TableColumn {
  size_t index;
  const ColumnKind* kind;
  const ColumnUnit* unit;  // Null if the table names none.
};

// By kind.
using TableColumns = std::vector<std::optional<TableColumn>>;

// Reads top_cm, "Top (cm)" and "TOP [cm]" alike.
std::optional<ColumnHeading> MatchHeading(const std::string& cell,
                                          std::span<const ColumnKind> kinds);

// Whether a line has a heading for each kind.
std::vector<bool> KindsNamed(const std::vector<std::string>& cells,
                             std::span<const ColumnKind> kinds);

// Refuses an unknown unit and a kind that comes twice, and warns of the columns that are not read.
// A row of units under the header is joined to it.
absl::StatusOr<TableColumns> FindColumns(TextTable& table, std::span<const ColumnKind> kinds,
                                         std::vector<std::string>& warnings);

// In the first unit of its kind; empty if the cell is missing. A cell may name its own unit, as
// "25%" does, and may group thousands where that cannot be taken for decimals.
absl::StatusOr<std::optional<double>> ReadQuantity(const TextTable& table, const TextRow& row,
                                                   const TableColumn& column);

// For example: line 3: "top_m" is "0.2"; `reason`.
absl::Status CellMistake(const TextTable& table, const TextRow& row, const TableColumn& column,
                         const std::string& reason);

}  // namespace sapwood
