// Rows of plain values to and from the store's named columns. A column that a stored table lacks
// keeps its default, so a later release can add one without a migration.
#pragma once

#include <bit>
#include <cmath>
#include <cstring>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "engine/core/vec.h"
#include "proto/schema/status_macros.h"
#include "sapwood/storage/v1/world.pb.h"

namespace sapwood {

static_assert(std::endian::native == std::endian::little);

using PlantBlob = storage::v1::PlantBlob;

inline absl::Status Damaged(const std::string& what) {
  return absl::DataLossError(absl::StrCat("the saved world is damaged: ", what));
}

namespace table_internal {

// Times are doubles, and infinite for "never"; every other real is finite and of a sane size.
template <typename T>
bool IsSound(const T&) {
  return true;
}
inline bool IsSound(double v) { return v >= -1e9; }
inline bool IsSound(float v) { return std::abs(v) < 1e9F; }
inline bool IsSound(Vec3 v) { return IsSound(v.x) && IsSound(v.y) && IsSound(v.z); }
inline bool IsSound(Quat q) {
  return std::abs(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w - 1) < 0.01F;
}

storage::v1::Table& AddTable(PlantBlob& blob, std::string_view name, size_t rows);
char* AddColumn(storage::v1::Table& table, std::string_view name, size_t bytes);
// An empty table if there is none. Its row count is backed by that many bytes at least.
absl::StatusOr<const storage::v1::Table*> FindTable(const PlantBlob& blob, std::string_view name);

// Fills `cell(row)` for each row from the named column, if there is one.
template <typename Cell>
absl::Status ReadColumn(const storage::v1::Table& table, std::string_view name, Cell cell) {
  constexpr size_t kWidth = sizeof(cell(0));
  for (const storage::v1::Column& column : table.columns()) {
    if (column.name() != name) continue;
    bool sound = column.data().size() == table.rows() * kWidth;
    for (size_t row = 0; sound && row < table.rows(); ++row) {
      std::memcpy(&cell(row), column.data().data() + row * kWidth, kWidth);
      sound = IsSound(cell(row));
    }
    if (!sound) return Damaged(absl::StrCat("column ", table.name(), ".", column.name()));
  }
  return absl::OkStatus();
}

}  // namespace table_internal

// For parallel arrays, which list themselves through `Columns` (plant_graph.h).
template <typename Arrays>
void SaveArrays(std::string_view name, const Arrays& arrays, PlantBlob& blob) {
  auto& table = table_internal::AddTable(blob, name, arrays.size());
  Arrays::Columns(arrays, [&table](std::string_view column, const auto& values) {
    const size_t bytes = values.size() * sizeof(values[0]);
    std::copy_n(reinterpret_cast<const char*>(values.data()), bytes,
                table_internal::AddColumn(table, column, bytes));
  });
}

template <typename Arrays>
absl::Status LoadArrays(std::string_view name, const PlantBlob& blob, Arrays& arrays) {
  ASSIGN_OR_RETURN(const auto* table, table_internal::FindTable(blob, name));
  absl::Status status;
  Arrays::Columns(arrays, [&](std::string_view column, auto& values) {
    values.resize(table->rows());
    status.Update(table_internal::ReadColumn(
        *table, column, [&values](size_t row) -> auto& { return values[row]; }));
  });
  return status;
}

// For records, whose `Fields(visit)` calls `visit(name, pointer to member)` for each.
template <typename Record>
void SaveRecords(std::string_view name, const std::vector<Record>& records, PlantBlob& blob) {
  auto& table = table_internal::AddTable(blob, name, records.size());
  Record::Fields([&](std::string_view column, auto member) {
    constexpr size_t kWidth = sizeof(records[0].*member);
    char* out = table_internal::AddColumn(table, column, records.size() * kWidth);
    for (size_t row = 0; row < records.size(); ++row)
      std::memcpy(out + row * kWidth, &(records[row].*member), kWidth);
  });
}

template <typename Record>
absl::Status LoadRecords(std::string_view name, const PlantBlob& blob,
                         std::vector<Record>& records) {
  ASSIGN_OR_RETURN(const auto* table, table_internal::FindTable(blob, name));
  records.resize(table->rows());
  absl::Status status;
  Record::Fields([&](std::string_view column, auto member) {
    status.Update(table_internal::ReadColumn(
        *table, column, [&](size_t row) -> auto& { return records[row].*member; }));
  });
  return status;
}

}  // namespace sapwood
