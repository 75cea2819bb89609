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

// What a spreadsheet writes for a formula that failed is a value, and not a comment.
bool StartsComment(const std::string& cell) {
  static constexpr std::array kErrors = {"#DIV/0!", "#N/A",  "#NAME?", "#NULL!",
                                         "#NUM!",   "#REF!", "#VALUE!"};
  return cell.starts_with('#') && std::ranges::count(kErrors, cell) == 0;
}

bool IsBlank(const std::vector<std::string>& cells) {
  return StartsComment(cells[0]) || std::ranges::all_of(cells, &std::string::empty);
}

TextTable TableFrom(const std::vector<absl::string_view>& lines, size_t header, char separator) {
  TextTable table;
  for (size_t i = 0; i < header; ++i) absl::StrAppend(&table.preamble, lines[i], "\n");
  table.header = {static_cast<int>(header + 1), SplitLine(lines[header], separator)};
  for (size_t i = header + 1; i < lines.size(); ++i) {
    std::vector<std::string> cells = SplitLine(lines[i], separator);
    if (!IsBlank(cells) && cells != table.header.cells)
      table.rows.push_back({static_cast<int>(i + 1), std::move(cells)});
  }
  return table;
}

}  // namespace

const std::string& TextRow::Cell(size_t index) const {
  static const std::string& none = *new std::string();
  return index < cells.size() ? cells[index] : none;
}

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
  // Spaces come last, or the words of a title could pass for a header.
  for (const bool at_spaces : {false, true}) {
    for (size_t i = 0; i < std::min(lines.size(), kMostLinesBeforeHeader); ++i) {
      for (const char separator : kSeparators) {
        if ((separator == ' ') == at_spaces && is_header(SplitLine(lines[i], separator)))
          return TableFrom(lines, i, separator);
      }
    }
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

bool IsMissing(const std::string& cell) {
  static constexpr std::array kWords = {"", "NA", "N/A", "#N/A", "NaN", "null", "none"};
  return std::ranges::any_of(kWords, [&cell](const char* word) { return SameName(cell, word); });
}

std::string Letters(absl::string_view text) {
  std::string letters = absl::AsciiStrToLower(text);
  std::erase_if(letters, [](char c) { return !absl::ascii_isalnum(c); });
  return letters;
}

absl::Status Mistake(const TextRow& row, const std::string& reason) {
  return absl::InvalidArgumentError(absl::StrCat("line ", row.line, ": ", reason));
}

absl::Status CheckWidth(const TextTable& table, const TextRow& row) {
  for (size_t i = table.header.cells.size(); i < row.cells.size(); ++i) {
    if (row.cells[i].empty()) continue;
    return Mistake(row,
                   "it has more values than the header has names; if commas mark decimals, use "
                   "semicolons between values");
  }
  return absl::OkStatus();
}

std::string TableName(const std::string& file_name, const char* kind) {
  return file_name.empty() ? kind : Quoted(file_name);
}

absl::Status InTable(const std::string& name, const absl::Status& status) {
  return {status.code(), absl::StrCat(name, ": ", status.message())};
}

}  // namespace sapwood
