// Lists of records that are kept in order of their part's id, so that they outlast growth and
// pruning.
#pragma once

#include <algorithm>
#include <vector>

#include "engine/plant/plant_graph.h"
#include "engine/plant/table.h"

namespace sapwood {

// Null if there is none.
template <typename Record>
const Record* FindById(const std::vector<Record>& list, PartId id) {
  const auto found = std::ranges::lower_bound(list, id, {}, &Record::id);
  return found != list.end() && found->id == id ? &*found : nullptr;
}

// Replaces any record with the same id.
template <typename Record>
void PutById(std::vector<Record>& list, const Record& record) {
  const auto found = std::ranges::lower_bound(list, record.id, {}, &Record::id);
  if (found != list.end() && found->id == record.id) {
    *found = record;
  } else {
    list.insert(found, record);
  }
}

template <typename Record>
void SortById(std::vector<Record>& list) {
  std::ranges::stable_sort(list, {}, &Record::id);
}

// An empty list takes no room in the store.
template <typename Record>
void SaveById(std::string_view name, const std::vector<Record>& list, PlantBlob& blob) {
  if (!list.empty()) SaveRecords(name, list, blob);
}

template <typename Record>
absl::Status LoadById(std::string_view name, const PlantBlob& blob, std::vector<Record>& list) {
  RETURN_IF_ERROR(LoadRecords(name, blob, list));
  if (std::ranges::is_sorted(list, {}, &Record::id) && std::ranges::all_of(list, &Record::IsSound))
    return absl::OkStatus();
  return Damaged(absl::StrCat("table ", std::string(name)));
}

}  // namespace sapwood
