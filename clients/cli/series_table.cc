#include "clients/cli/series_table.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace sapwood::cli {

std::optional<double> SeriesColumn::In(const v1::SeriesRow& row) const {
  const auto* field = v1::SeriesRow::descriptor()->FindFieldByName(name);
  const auto* reflection = v1::SeriesRow::GetReflection();
  if (field == nullptr || (field->has_presence() && !reflection->HasField(row, field)))
    return std::nullopt;
  return reflection->GetDouble(row, field);
}

std::string StageName(v1::Stage stage) {
  if (stage == v1::STAGE_UNSPECIFIED) return "";
  return absl::AsciiStrToLower(absl::StripPrefix(v1::Stage_Name(stage), "STAGE_"));
}

std::string SeriesCsv(const v1::Series& series) {
  std::string text = "day,date,stage";
  for (const SeriesColumn& column : kSeriesColumns) absl::StrAppend(&text, ",", column.name);
  for (const v1::SeriesRow& row : series.rows()) {
    absl::StrAppend(&text, "\n", static_cast<int64_t>(row.day()), ",", row.date(), ",",
                    StageName(row.stage()));
    for (const SeriesColumn& column : kSeriesColumns) {
      const std::optional<double> value = column.In(row);
      absl::StrAppend(&text, ",", value ? absl::StrCat(*value) : "");
    }
  }
  return text + "\n";
}

}  // namespace sapwood::cli
