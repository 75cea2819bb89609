// "verts N" and rows of id,x,y,z,radius,leaf[,fixed]; then "edges M" and rows of two ids.
#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "engine/formats/delimited_text.h"
#include "engine/formats/measured_plant.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

struct NumberRow {
  int line;
  std::vector<double> values;
};

struct Section {
  const char* name;
  size_t fewest, most;  // Values in a row.
  int line = 0;
  double declared = 0;
  std::vector<NumberRow> rows;
};

absl::Status ReadSections(const std::string& text, Section& vertices, Section& edges) {
  Section* section = nullptr;
  int line = 0;
  for (const absl::string_view row : absl::StrSplit(text, '\n')) {
    ++line;
    // Where something else divides the values, commas are decimal.
    const char* separators = row.find_first_of(";\t") != row.npos ? "; \t\"" : ", \"";
    const std::vector<std::string> cells =
        absl::StrSplit(row, absl::ByAnyChar(separators), absl::SkipEmpty());
    if (cells.empty() || cells[0].starts_with('#')) continue;
    if (SameName(cells[0], vertices.name) || SameName(cells[0], edges.name)) {
      section = SameName(cells[0], vertices.name) ? &vertices : &edges;
      section->line = line;
      section->declared = cells.size() > 1 ? ParseDecimal(cells[1]).value_or(-1) : -1;
    } else if (section != nullptr) {
      if (cells.size() < section->fewest || cells.size() > section->most)
        return ErrorAtLine(line, absl::StrCat("a row of ", section->name, " cannot have ",
                                              cells.size(), " values"));
      NumberRow& numbers = section->rows.emplace_back(NumberRow{line});
      for (const std::string& cell : cells) {
        const std::optional<double> value = ParseDecimal(cell);
        if (!value || fabs(*value) > 1e12)
          return ErrorAtLine(line, Quoted(cell) + " is not a number in range");
        numbers.values.push_back(*value);
      }
    }
  }
  for (const Section* one : {&vertices, &edges}) {
    if (one->rows.empty())
      return ErrorAtLine(line, absl::StrCat("the file ends without ", one->name));
    if (one->declared != one->rows.size()) {
      return ErrorAtLine(one->line, absl::StrCat("the count of ", one->name, " differs from the ",
                                                 one->rows.size(), " rows that follow"));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<MeasuredTable> ReadVertexList(const std::string& text, double scale) {
  Section vertices{"verts", 6, 7};
  Section edges{"edges", 2, 2};
  RETURN_IF_ERROR(ReadSections(text, vertices, edges));
  const std::vector<NumberRow>& rows = vertices.rows;
  absl::flat_hash_map<double, size_t> index_of;
  for (const NumberRow& row : rows) {
    if (!index_of.try_emplace(row.values[0], index_of.size()).second)
      return ErrorAtLine(row.line, absl::StrCat("id ", row.values[0], " is repeated"));
  }
  std::vector<std::vector<std::pair<size_t, int>>> neighbours(
      rows.size());  // With the edge's line.
  for (const auto& [line, ends] : edges.rows) {
    for (const double id : ends) {
      if (!index_of.contains(id))
        return ErrorAtLine(line, absl::StrCat("vertex ", id, " is missing"));
    }
    neighbours[index_of[ends[0]]].emplace_back(index_of[ends[1]], line);
    neighbours[index_of[ends[1]]].emplace_back(index_of[ends[0]], line);
  }
  const auto point = [&](size_t i) {
    const std::vector<double>& values = rows[i].values;
    return std::array{values[1] * scale, values[2] * scale, values[3] * scale};
  };
  const auto from_origin = [](const NumberRow& row) {
    return std::hypot(row.values[1], row.values[2], row.values[3]);
  };

  // Each vertex but the base ends one segment.
  const size_t base = std::ranges::min_element(rows, {}, from_origin) - rows.begin();
  std::vector<int> reached_by(rows.size());
  reached_by[base] = -1;
  MeasuredTable table;
  for (std::vector<size_t> open{base}; !open.empty();) {
    const size_t from = open.back();
    open.pop_back();
    for (const auto& [to, line] : neighbours[from]) {
      if (line == reached_by[from]) continue;
      if (std::exchange(reached_by[to], line) != 0)
        return ErrorAtLine(line, "this edge closes a cycle");
      const std::vector<double>& values = rows[to].values;
      table.parts.push_back({.line = rows[to].line,
                             .id = static_cast<int64_t>(to),
                             .parent_id = from == base ? -1 : static_cast<int64_t>(from),
                             .kind = values[5] != 0 ? PartKind::kVein : PartKind::kStem,
                             .start = point(from),
                             .end = point(to),
                             .radius = values[4] * scale,
                             .fixed = values.size() > 6 && values[6] != 0});
      open.push_back(to);
    }
  }
  if (const auto lost = std::ranges::find(reached_by, 0); lost != reached_by.end())
    return ErrorAtLine(rows[lost - reached_by.begin()].line,
                       "no edges join this vertex to the base");
  return table;
}

}  // namespace sapwood
