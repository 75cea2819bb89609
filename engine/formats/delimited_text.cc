#include "engine/formats/delimited_text.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

constexpr size_t kMostLinesBeforeHeader = 500;

bool IsBlank(const std::vector<std::string>& cells) {
  return cells[0].starts_with('#') || std::ranges::all_of(cells, &std::string::empty);
}

}  // namespace

std::vector<std::string> SplitLine(absl::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char c : line) {
    if (c == '"') {
      quoted = !quoted;
    } else if (c != separator || quoted) {
      cells.back() += c;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) {
    absl::StripAsciiWhitespace(&cell);
    if (cell.starts_with('\'')) cell.erase(0, 1);  // A spreadsheet's mark for text.
  }
  return cells;
}

absl::StatusOr<TextTable> ReadTextTable(std::string_view bytes,
                                        bool (*is_header)(const std::vector<std::string>&),
                                        const std::string& wanted) {
  ASSIGN_OR_RETURN(std::string text, DecodeText(bytes));
  // No-break spaces, the typographer's minus and full-width brackets.
  absl::StrReplaceAll(
      {{"\u00A0", " "}, {"\u202F", " "}, {"\u2212", "-"}, {"\uFF08", "("}, {"\uFF09", ")"}}, &text);
  const std::vector<absl::string_view> lines = absl::StrSplit(text, '\n');
  TextTable table;
  for (size_t i = 0; i < std::min(lines.size(), kMostLinesBeforeHeader); ++i) {
    for (const char separator : kSeparators) {
      table.header = {static_cast<int>(i + 1), SplitLine(lines[i], separator)};
      if (!is_header(table.header.cells)) continue;
      while (++i < lines.size()) {
        std::vector<std::string> cells = SplitLine(lines[i], separator);
        if (!IsBlank(cells) && cells != table.header.cells)
          table.rows.push_back({static_cast<int>(i + 1), std::move(cells)});
      }
      return table;
    }
    absl::StrAppend(&table.preamble, lines[i], "\n");
  }
  return absl::InvalidArgumentError(
      absl::StrCat("no line names the columns; one must have ", wanted));
}

std::optional<double> ParseDecimal(std::string_view cell) {
  std::string text(cell);
  std::ranges::replace(text, ',', '.');
  double value = 0;
  return absl::SimpleAtod(text, &value) && std::isfinite(value) ? std::optional(value)
                                                                : std::nullopt;
}

}  // namespace sapwood
