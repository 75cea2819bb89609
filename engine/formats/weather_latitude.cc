#include "engine/formats/weather_latitude.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

using absl::string_view;
using Words = std::initializer_list<const char*>;

constexpr size_t kLongestLine = 2000;

// These take what they read from the front of `text`, which is in lower case.

string_view TakeAny(string_view& text, string_view characters) {
  const string_view taken = text.substr(0, text.find_first_not_of(characters));
  text.remove_prefix(taken.size());
  return taken;
}

bool TakeWord(string_view& text, Words words) {
  string_view rest = text;
  const string_view word = TakeAny(rest, "abcdefghijklmnopqrstuvwxyz");
  if (std::ranges::find(words, word) == words.end()) return false;
  text = rest;
  return true;
}

std::optional<double> TakeNumber(string_view& text, bool decimal_comma) {
  std::string number(TakeAny(text, "0123456789"));
  if (number.empty()) return std::nullopt;
  if (text.size() > 1 && (text[0] == '.' || (decimal_comma && text[0] == ',')) &&
      absl::ascii_isdigit(text[1])) {
    text.remove_prefix(1);
    absl::StrAppend(&number, ".", TakeAny(text, "0123456789"));
  }
  return ParseDecimal(number);
}

// 1 for north, -1 for south, or 0.
int TakeHemisphere(string_view& text) {
  return TakeWord(text, {"n", "north"}) ? 1 : TakeWord(text, {"s", "south"}) ? -1 : 0;
}

// Reads -33.5, 33.5 S, S 33.5, 33°30'S and 33 30 S.
std::optional<double> ReadAngle(string_view text, bool decimal_comma) {
  constexpr const char* kMarks = " :(°º'\"′″";
  int hemisphere = TakeHemisphere(text);
  TakeAny(text, " +");
  if (absl::ConsumePrefix(&text, "-")) hemisphere = -1;
  const std::optional<double> degrees = TakeNumber(text, decimal_comma);
  if (!degrees) return std::nullopt;
  // Numbers that follow are minutes and seconds, if a mark or a hemisphere shows them to be.
  bool is_marked = !text.empty() && text[0] != ' ';
  double fraction = 0;
  for (const double parts : {60, 3600}) {
    TakeAny(text, kMarks);
    is_marked |= TakeWord(text, {"deg", "degree", "degrees"});
    TakeAny(text, kMarks);
    const std::optional<double> part = TakeNumber(text, decimal_comma);
    if (part && *part < 60 && *degrees == std::floor(*degrees)) fraction += *part / parts;
  }
  TakeAny(text, kMarks);
  const int named = TakeHemisphere(text);
  return (hemisphere < 0 || named < 0 ? -1 : 1) *
         (*degrees + (is_marked || named != 0 ? fraction : 0));
}

std::optional<double> ReadCell(const std::string& cell) {
  if (const std::optional<double> number = ParseDecimal(cell)) return number;
  if (cell.ends_with('-') || (cell.starts_with('(') && cell.ends_with(')'))) {  // As in accounts.
    const size_t first = cell.starts_with('(') ? 1 : 0;
    return ParseDecimal("-" + cell.substr(first, cell.size() - first - 1));
  }
  return ReadAngle(absl::AsciiStrToLower(cell), /*decimal_comma=*/true);
}

std::optional<size_t> LatitudeColumn(const std::vector<std::string>& names) {
  for (size_t i = 0; i < names.size(); ++i) {
    const std::string name = names[i].substr(0, names[i].find_first_of("(["));
    for (const char* known : {"lat", "latitude", "lat_deg", "latitude_deg"}) {
      if (SameName(name, known)) return i;
    }
  }
  return std::nullopt;
}

// What follows the word "latitude".
std::optional<double> ReadLabelled(string_view text) {
  TakeAny(text, " ._");
  TakeWord(text, {"deg"});
  const bool is_pair = absl::ConsumePrefix(&text, "/");
  if (is_pair && !TakeWord(text, {"lon", "long", "longitude"})) return std::nullopt;
  TakeAny(text, " ");
  if (text.find_first_of("([") == 0)
    text.remove_prefix(std::min(text.find_first_of(")]"), text.size()));
  const string_view gap = TakeAny(text, " \t)]:=,;|\"");
  const bool commas_divide = gap.find(',') != string_view::npos && gap.back() != '"';
  return ReadAngle(text, !is_pair && !commas_divide);
}

std::optional<double> FindInLine(string_view line) {
  bool follows_longitude = false;  // As in "lon/lat", after which the latitude comes second.
  while (!line.empty()) {
    if (TakeWord(line, {"lat", "latitude"})) {
      if (const auto angle = ReadLabelled(line); angle && !follows_longitude) return angle;
    } else if (TakeWord(line, {"lon", "long", "longitude"})) {
      TakeAny(line, " /,;\t");
      follows_longitude = true;
      continue;
    } else if (TakeAny(line, "abcdefghijklmnopqrstuvwxyz").empty()) {
      line.remove_prefix(1);
    }
    follows_longitude = false;
  }
  return std::nullopt;
}

std::optional<double> FindUnderName(string_view names, string_view values) {
  TakeAny(names, "@# ");
  TakeAny(values, "@# ");
  for (const char separator : kSeparators) {
    const std::vector<std::string> headings = SplitLine(names, separator);
    const std::vector<std::string> cells = SplitLine(values, separator);
    const std::optional<size_t> column = LatitudeColumn(headings);
    if (column && headings.size() > 1 && cells.size() == headings.size())
      return ReadCell(cells[*column]);
  }
  return std::nullopt;
}

std::vector<double> FindInPreamble(const std::string& preamble) {
  std::vector<std::string> lines;
  for (const string_view line : absl::StrSplit(preamble, '\n', absl::SkipWhitespace()))
    lines.push_back(
        absl::AsciiStrToLower(absl::StripAsciiWhitespace(line).substr(0, kLongestLine)));
  for (size_t i = 0; i < lines.size(); ++i) {
    std::optional<double> angle = FindInLine(lines[i]);
    if (!angle && i + 1 < lines.size()) angle = FindUnderName(lines[i], lines[i + 1]);
    if (angle) return {*angle};
  }
  return {};
}

std::vector<double> FindInColumn(const TextTable& table) {
  std::vector<double> angles;
  const std::optional<size_t> column = LatitudeColumn(table.header.cells);
  for (const TextRow& row : table.rows) {
    if (!column || *column >= row.cells.size()) continue;
    const std::optional<double> angle = ReadCell(row.cells[*column]);
    if (angle && *angle > -99) angles.push_back(*angle);  // Less marks a missing value.
  }
  return angles;
}

}  // namespace

std::optional<double> FindLatitude(const TextTable& table, std::vector<std::string>& warnings) {
  std::vector<double> angles = FindInColumn(table);
  if (angles.empty()) angles = FindInPreamble(table.preamble);
  if (angles.empty()) return std::nullopt;
  const auto [least, most] = std::ranges::minmax(angles);
  if (least >= -90 && most <= 90 && most - least <= 1) return angles[0];
  warnings.push_back(absl::StrCat(
      "the weather table's latitude is ", least, most > least ? absl::StrCat(" to ", most) : "",
      ", which is not that of one place; it was not used, and --latitude gives one"));
  return std::nullopt;
}

}  // namespace sapwood
