// Tables with a row for each cylinder, under the names that various tools give the columns.
#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "engine/formats/delimited_text.h"
#include "engine/formats/measured_plant.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

// A column's name in letters and digits, and the metres in its unit.
struct Heading {
  std::string name;
  double unit = 1;
};

Heading ReadHeading(const std::string& cell) {
  std::vector<std::string> words =
      absl::StrSplit(absl::AsciiStrToLower(cell), absl::ByAnyChar(" _-.()[]/#"), absl::SkipEmpty());
  Heading heading;
  for (const auto& [word, metres] : {std::pair{"m", 1.0}, {"cm", 0.01}, {"mm", 0.001}}) {
    if (words.size() < 2 || words.back() != word) continue;
    words.pop_back();
    heading.unit = metres;
  }
  for (const std::string& word : words) heading.name += word;
  return heading;
}

class Columns {
 public:
  struct Column {
    size_t index;
    double unit;
  };
  using Found = std::optional<Column>;

  explicit Columns(const std::vector<std::string>& cells) {
    std::ranges::transform(cells, std::back_inserter(headings_), ReadHeading);
  }

  // The first of `names` that the table has.
  Found Find(const std::vector<std::string>& names) const {
    for (const std::string& name : names) {
      const auto found = std::ranges::find(headings_, name, &Heading::name);
      if (found != headings_.end())
        return Column{static_cast<size_t>(found - headings_.begin()), found->unit};
    }
    return std::nullopt;
  }

  std::array<Found, 3> FindPoint(const std::string& word, const std::string& digit) const {
    std::array<Found, 3> point;
    for (int i = 0; i < 3; ++i) {
      const std::string axis(1, "xyz"[i]);
      point[i] = Find({word + axis, axis + word, axis + digit, word.substr(0, 1) + axis,
                       absl::StrCat(word, i + 1)});
    }
    return point;
  }

  Found Parent() const { return Find({"parentid", "parent", "parentcylid", "parentcylinder"}); }
  Found Radius() const { return Find({"radius", "radiuscyl", "r"}); }
  Found Girth() const { return Radius() ? Radius() : Find({"diameter"}); }

 private:
  std::vector<Heading> headings_;
};

bool HasAll(const std::array<Columns::Found, 3>& point) { return point[0] && point[1] && point[2]; }

bool IsHeader(const std::vector<std::string>& cells) {
  const Columns columns(cells);
  return columns.Parent() && columns.Girth() && HasAll(columns.FindPoint("start", "0"));
}

// Keeps the first error.
class RowReader {
 public:
  RowReader(const TextTable& table, const TextRow& row) : table_(table), row_(row) {}

  const absl::Status& status() const { return status_; }
  std::string Text(Columns::Column column) const {
    return column.index < row_.cells.size() ? row_.cells[column.index] : "";
  }
  double Number(Columns::Column column) {
    const std::optional<double> value = ParseDecimal(Text(column));
    if (!value) Fail(column, "a number");
    return value.value_or(0);
  }
  int64_t Integer(Columns::Column column) {
    const double value = Number(column);
    if (value == std::floor(value) && fabs(value) < 1e15) return static_cast<int64_t>(value);
    Fail(column, "a whole number");
    return 0;
  }
  PartKind Kind(Columns::Column column) {
    for (auto i = static_cast<uint8_t>(PartKind::kStem);
         i <= static_cast<uint8_t>(PartKind::kFruit); ++i) {
      if (SameName(Text(column), PartKindName(static_cast<PartKind>(i))))
        return static_cast<PartKind>(i);
    }
    Fail(column, "stem, petiole, peduncle, vein, root, leaf, flower or fruit");
    return PartKind::kStem;
  }

 private:
  void Fail(Columns::Column column, const char* wanted) {
    status_.Update(
        ErrorAtLine(row_.line, absl::StrCat(Quoted(table_.header.cells[column.index]), " is ",
                                            Quoted(Text(column)), "; it must be ", wanted)));
  }

  const TextTable& table_;
  const TextRow& row_;
  absl::Status status_;
};

size_t FilledCells(const TextRow& row) {
  return std::find_if_not(row.cells.rbegin(), row.cells.rend(), std::mem_fn(&std::string::empty))
             .base() -
         row.cells.begin();
}

}  // namespace

absl::StatusOr<MeasuredTable> ReadCylinderTable(std::string_view bytes,
                                                std::optional<double> scale) {
  ASSIGN_OR_RETURN(
      const TextTable text,
      ReadTextTable(bytes, IsHeader, "parent, radius, and x0, y0, z0 or startX, startY, startZ"));
  const Columns columns(text.header.cells);
  const auto id = columns.Find({"id", "cylid", "cylinderid"});
  const auto plant = columns.Find({"plant", "plantid", "tree", "treeid"});
  const auto shoot = columns.Find({"shoot"});
  const auto kind = columns.Find({"kind"});
  const auto length = columns.Find({"length"});
  const auto parent = *columns.Parent();
  const auto girth = *columns.Girth();
  const double radius_share = columns.Radius() ? 1 : 0.5;
  const auto start = columns.FindPoint("start", "0");
  const auto end = columns.FindPoint("end", "1");
  const auto axis = columns.FindPoint("axis", "dir");
  if (!HasAll(end) && !(HasAll(axis) && length)) {
    return ErrorAtLine(
        text.header.line,
        "it needs x1, y1, z1 or endX, endY, endZ, or a length and axisX, axisY, axisZ");
  }

  MeasuredTable table{.is_skeleton = kind && shoot, .is_scan = !kind};
  for (const TextRow& row : text.rows) {
    if (FilledCells(row) > text.header.cells.size()) {
      return ErrorAtLine(row.line, absl::StrCat("it has ", FilledCells(row), " values under ",
                                                text.header.cells.size(), " column names"));
    }
    RowReader read(text, row);
    const auto metres = [&](Columns::Column column) {
      return read.Number(column) * (scale ? *scale : column.unit);
    };
    // Without ids, rows count from 1.
    MeasuredPart part{.line = row.line, .id = id ? read.Integer(*id) : std::ssize(table.parts) + 1};
    if (plant) part.plant = read.Integer(*plant);
    if (shoot) part.shoot = read.Integer(*shoot);
    if (kind) part.kind = read.Kind(*kind);
    if (!read.Text(parent).empty() && !SameName(read.Text(parent), "NA"))
      part.parent_id = read.Integer(parent);
    if (part.is_segment()) part.radius = metres(girth) * radius_share;
    for (int i = 0; i < 3; ++i) {
      part.start[i] = metres(*start[i]);
      part.end[i] =
          HasAll(end) ? metres(*end[i]) : part.start[i] + read.Number(*axis[i]) * metres(*length);
    }
    RETURN_IF_ERROR(read.status());
    table.parts.push_back(part);
  }
  return table;
}

}  // namespace sapwood
