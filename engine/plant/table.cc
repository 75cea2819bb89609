#include "engine/plant/table.h"

namespace sapwood::table_internal {

storage::v1::Table& AddTable(PlantBlob& blob, std::string_view name, size_t rows) {
  storage::v1::Table& table = *blob.add_tables();
  table.set_name(std::string(name));
  table.set_rows(rows);
  return table;
}

char* AddColumn(storage::v1::Table& table, std::string_view name, size_t bytes) {
  storage::v1::Column& column = *table.add_columns();
  column.set_name(std::string(name));
  column.mutable_data()->resize(bytes);
  return column.mutable_data()->data();
}

absl::StatusOr<const storage::v1::Table*> FindTable(const PlantBlob& blob, std::string_view name) {
  for (const storage::v1::Table& table : blob.tables()) {
    if (table.name() != name) continue;
    if (table.rows() > table.ByteSizeLong() / 4)
      return Damaged(absl::StrCat("table ", table.name(), " lacks rows"));
    return &table;
  }
  return &storage::v1::Table::default_instance();
}

}  // namespace sapwood::table_internal
