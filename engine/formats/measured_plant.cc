#include "engine/formats/measured_plant.h"

#include <algorithm>
#include <queue>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

constexpr double kGreatestRadius = 20;
constexpr double kGreatestReach = 1000;
constexpr double kSameBase = 1e-3;

double Distance(const std::array<double, 3>& a, const std::array<double, 3>& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

// The index of each part's parent.
absl::StatusOr<std::vector<int32_t>> FindParents(const std::vector<MeasuredPart>& parts) {
  absl::flat_hash_map<std::pair<int64_t, int64_t>, int32_t> index_of;
  for (const MeasuredPart& part : parts) {
    const auto [entry, added] = index_of.try_emplace({part.plant, part.id}, index_of.size());
    if (!added) {
      return ErrorAtLine(part.line, absl::StrCat("id ", part.id, " is already on line ",
                                                 parts[entry->second].line));
    }
    if (part.is_segment() && !(part.radius > 0 && part.radius <= kGreatestRadius)) {
      return ErrorAtLine(part.line,
                         absl::StrCat("the radius is ", part.radius,
                                      " m; it must be above 0 and at most ", kGreatestRadius));
    }
  }
  std::vector<int32_t> parents;
  for (const MeasuredPart& part : parts) {
    const int64_t id = part.parent_id.value_or(-1);
    const auto found = index_of.find(std::pair(part.plant, id));
    // Where ids start at 1, the base's parent is 0.
    if (id == -1 || (id == 0 && (found == index_of.end() || part.id == 0))) {
      if (!part.is_segment()) return ErrorAtLine(part.line, "an organ needs a parent");
      parents.push_back(kNoRow);
    } else if (found == index_of.end()) {
      return ErrorAtLine(part.line, absl::StrCat("the parent, ", id, ", is missing"));
    } else if (!parts[found->second].is_segment()) {
      return ErrorAtLine(part.line, absl::StrCat("the parent, ", id, ", is an organ"));
    } else {
      parents.push_back(found->second);
    }
  }
  return parents;
}

// Parents first, and otherwise by id.
absl::StatusOr<std::vector<int32_t>> Order(const std::vector<MeasuredPart>& parts,
                                           const std::vector<int32_t>& parents) {
  using Entry = std::tuple<int64_t, int64_t, int32_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> ready;
  std::vector<std::vector<int32_t>> children(parts.size());
  for (int32_t i = 0; i < std::ssize(parts); ++i) {
    if (parents[i] == kNoRow) {
      ready.emplace(parts[i].plant, parts[i].id, i);
    } else {
      children[parents[i]].push_back(i);
    }
  }
  std::vector<int32_t> order;
  std::vector<uint8_t> seen(parts.size());
  while (!ready.empty()) {
    const int32_t i = order.emplace_back(std::get<2>(ready.top()));
    ready.pop();
    seen[i] = 1;
    for (const int32_t child : children[i])
      ready.emplace(parts[child].plant, parts[child].id, child);
  }
  if (order.size() == parts.size()) return order;
  auto on_cycle = std::ranges::find(seen, 0) - seen.begin();
  while (std::exchange(seen[on_cycle], 1) == 0) on_cycle = parents[on_cycle];
  return ErrorAtLine(parts[on_cycle].line,
                     absl::StrCat("id ", parts[on_cycle].id, " is its own ancestor: a cycle"));
}

}  // namespace

absl::Status ErrorAtLine(int line, const std::string& message) {
  return absl::InvalidArgumentError(absl::StrCat("line ", line, ": ", message));
}

absl::StatusOr<MeasuredTable> ReadMeasuredTable(std::string_view bytes, std::optional<double> scale,
                                                int64_t most_rows) {
  ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes));
  if (std::ranges::count(text, '\n') > 2 * most_rows)
    return absl::ResourceExhaustedError(absl::StrCat("it has over ", most_rows, " rows"));
  const std::string start = absl::AsciiStrToLower("\n" + text.substr(0, 2000));
  ASSIGN_OR_RETURN(MeasuredTable table,
                   absl::StrContains(start, "\nverts") || absl::StrContains(start, "\n\"verts")
                       ? ReadVertexList(text, scale.value_or(1))
                       : ReadCylinderTable(text, scale));
  if (table.parts.empty()) return absl::InvalidArgumentError("it has no rows");
  return table;
}

absl::StatusOr<std::vector<MeasuredPlant>> SortIntoPlants(const std::vector<MeasuredPart>& parts,
                                                          PartId id_limit) {
  ASSIGN_OR_RETURN(const std::vector<int32_t> parents, FindParents(parts));
  ASSIGN_OR_RETURN(const std::vector<int32_t> order, Order(parts, parents));
  std::vector<MeasuredPlant> plants;
  std::vector<std::pair<size_t, int32_t>> place(parts.size());  // A plant, and an index in it.
  for (const int32_t i : order) {
    const MeasuredPart& part = parts[i];
    if (parents[i] == kNoRow && (plants.empty() || plants.back().parts[0].plant != part.plant ||
                                 Distance(plants.back().parts[0].start, part.start) > kSameBase)) {
      plants.emplace_back();
    }
    const size_t index = parents[i] == kNoRow ? plants.size() - 1 : place[parents[i]].first;
    MeasuredPlant& plant = plants[index];
    place[i] = {index, plant.parts.size()};
    plant.renumbered |= part.id < 0 || part.id >= id_limit ||
                        (!plant.parts.empty() && part.id <= plant.parts.back().id);
    plant.parts.push_back(part);
    plant.parents.push_back(parents[i] == kNoRow ? kNoRow : place[parents[i]].second);
    if (std::max(Distance(part.start, plant.parts[0].start),
                 Distance(part.end, plant.parts[0].start)) > kGreatestReach) {
      return ErrorAtLine(part.line, absl::StrCat("it lies over ", kGreatestReach,
                                                 " m from the base; is the file in metres?"));
    }
  }
  for (MeasuredPlant& plant : plants) {
    for (size_t i = 0; plant.renumbered && i < plant.parts.size(); ++i) plant.parts[i].id = i;
  }
  return plants;
}

}  // namespace sapwood
