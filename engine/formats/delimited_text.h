// Tables as people and spreadsheets save them.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace sapwood {

inline constexpr std::array<char, 5> kSeparators = {'\t', ';', ',', '|', ' '};

struct TextRow {
  // Empty past the end of the row.
  const std::string& Cell(size_t index) const;

  int line = 0;
  std::vector<std::string> cells;  // Trimmed and unquoted.
};

struct TextTable {
  std::string preamble;  // All that comes before the header.
  TextRow header;
  std::vector<TextRow> rows;  // Without empty ones and comments.
};

// The cells of a line, trimmed and unquoted. A run of spaces divides only once.
std::vector<std::string> SplitLine(absl::string_view line, char separator);

// Decodes `bytes` and finds the header: the first line whose cells satisfy `is_header` when it is
// divided at tabs, semicolons, commas or bars, or failing that at spaces. `wanted` says what is
// sought, for the error.
absl::StatusOr<TextTable> ReadTextTable(std::string_view bytes,
                                        bool (*is_header)(const std::vector<std::string>&),
                                        const std::string& wanted);

// A finite number, with a point or a comma for decimals.
std::optional<double> ParseDecimal(std::string_view cell);

// Whether a cell is empty, or says NA or the like.
bool IsMissing(const std::string& cell);

// In lower case, with letters and digits only.
std::string Letters(absl::string_view text);

// An error that names the row's line.
absl::Status Mistake(const TextRow& row, const std::string& reason);

// Refuses a row with values that no heading stands over.
absl::Status CheckWidth(const TextTable& table, const TextRow& row);

// What messages call a table: the name of its file, or `kind` if it has none.
std::string TableName(const std::string& file_name, const char* kind);

// Puts a table's name before an error.
absl::Status InTable(const std::string& name, const absl::Status& status);

}  // namespace sapwood
