#include "engine/formats/management_table.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "engine/formats/dates.h"
#include "engine/formats/table_columns.h"
#include "proto/schema/fields.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

using Applications = google::protobuf::RepeatedPtrField<v1::Application>;

enum ManagementColumn : uint8_t {
  kWholeDate,
  kDayNumber,  // Of the world; beside a year and a month, of that month.
  kWaterAmount,
  kNitrogenAmount,
  kDateYear,
  kDateMonth,
  kDateDayOfYear,
  kManagementColumns,
};

constexpr ColumnUnit kDayUnits[] = {{"d day days dap das"}};
constexpr ColumnUnit kWaterUnits[] = {
    {"mm lm2 mmd mmday"}, {"cm", 10}, {"in inch inches", 25.4}, {"m3ha", 0.1}};
constexpr ColumnUnit kNitrogenUnits[] = {{"kgha kgnha kghan"},
                                         {"gm2 gnm2", 10},
                                         {"lbac lbacre lba lbsac lbsacre lbnac lbnacre", 1.12085}};

// By ManagementColumn. The titles of quantities are names of fields of Application.
constexpr ColumnKind kManagementKinds[kManagementColumns] = {
    {"date", "date datum datetime applicationdate"},
    {"day", "day days dap das daysafterplanting daysaftersowing", kDayUnits},
    {"water_mm", "water irrigation irrig irrigationamount irrigationdepth waterapplied",
     kWaterUnits},
    {"nitrogen_kg_ha",
     "nitrogen n nrate napplied nitrogenrate fertilisern fertilizern nfertiliser nfertilizer",
     kNitrogenUnits},
    {"year", "year yr"},
    {"month", "month mo"},
    {"doy", "doy dayofyear"},
};

bool IsManagementHeader(const std::vector<std::string>& cells) {
  const std::vector<bool> named = KindsNamed(cells, kManagementKinds);
  return (named[kWholeDate] || named[kDayNumber] || named[kDateDayOfYear]) &&
         (named[kWaterAmount] || named[kNitrogenAmount]);
}

bool IsTotal(const TextRow& row) {
  const auto first = std::ranges::find_if_not(row.cells, &std::string::empty);
  const std::string word = first != row.cells.end() ? Letters(*first) : "";
  return word == "total" || word == "totals" || word == "sum";
}

class ManagementReader {
 public:
  ManagementReader(const TextTable& table, const TableColumns& columns)
      : table_(table), columns_(columns) {}

  absl::StatusOr<Applications> Read(const std::string& date_order) {
    RETURN_IF_ERROR(CheckOutline());
    RETURN_IF_ERROR(ChooseOrder(date_order));
    Applications applications;
    for (const TextRow& row : table_.rows) {
      RETURN_IF_ERROR(CheckWidth(table_, row));
      v1::Application application;
      ASSIGN_OR_RETURN(const bool has_water, SetNumber(row, kWaterAmount, application));
      ASSIGN_OR_RETURN(const bool has_nitrogen, SetNumber(row, kNitrogenAmount, application));
      if (!has_water && !has_nitrogen) continue;
      RETURN_IF_ERROR(SetTime(row, application));
      *applications.Add() = std::move(application);
    }
    const auto key = [](const v1::Application* one) {
      return std::tuple<const std::string&, double, double, double>(
          one->date(), one->day(), one->water_mm(), one->nitrogen_kg_ha());
    };
    std::sort(applications.pointer_begin(), applications.pointer_end(),
              [&key](const auto* a, const auto* b) { return key(a) < key(b); });
    return applications;
  }

 private:
  std::string Cell(const TextRow& row, ManagementColumn column) const {
    return columns_[column] ? row.Cell(columns_[column]->index) : "";
  }

  bool DateIsInParts() const {
    return !columns_[kWholeDate] &&
           (columns_[kDateMonth] || (columns_[kDateDayOfYear] && !columns_[kDayNumber]));
  }

  // Empty if the row has none. A column named "day" may hold dates too.
  std::string DateText(const TextRow& row) const {
    if (!IsMissing(Cell(row, kWholeDate))) return Cell(row, kWholeDate);
    const std::string day = Cell(row, kDayNumber);
    return !ParseDecimal(day) &&
                   (ParseDate(day, DateOrder::kDayFirst) || ParseDate(day, DateOrder::kMonthFirst))
               ? day
               : "";
  }

  absl::Status CheckOutline() const {
    if (DateIsInParts() && !columns_[kDateYear])
      return Mistake(table_.header, "a month or a day of the year needs a column for the year");
    const size_t most =
        ParameterOf(FindField(v1::Management::descriptor(), "applications")).max_size();
    if (table_.rows.size() <= most) return absl::OkStatus();
    return Mistake(table_.rows[most], absl::StrCat("a table has at most ", most, " rows"));
  }

  absl::Status ChooseOrder(const std::string& given) {
    std::vector<std::string> dates;
    for (const TextRow& row : table_.rows) {
      std::string text = DateText(row);
      if (ParseDate(text, DateOrder::kDayFirst) || ParseDate(text, DateOrder::kMonthFirst))
        dates.push_back(std::move(text));
    }
    ASSIGN_OR_RETURN(const std::optional<DateOrder> settled, SettleDateOrder(given, dates));
    order_ = settled.value_or(order_);
    if (settled) return absl::OkStatus();
    for (const TextRow& row : table_.rows) {
      if (const auto reason = Ambiguity(DateText(row))) return Mistake(row, *reason);
    }
    return absl::OkStatus();
  }

  // Returns whether the row has the number.
  absl::StatusOr<bool> SetNumber(const TextRow& row, ManagementColumn column,
                                 v1::Application& application) const {
    if (!columns_[column]) return false;
    ASSIGN_OR_RETURN(const std::optional<double> value,
                     ReadQuantity(table_, row, *columns_[column]));
    if (!value) return false;
    const FieldDescriptor* field =
        v1::Application::descriptor()->FindFieldByName(kManagementKinds[column].title);
    const v1::Parameter& limits = ParameterOf(field);
    if (*value < limits.min() || *value > limits.max()) {
      return CellMistake(
          table_, row, *columns_[column],
          absl::StrCat("it must be from ", limits.min(), " to ", limits.max(), " ", limits.unit()));
    }
    v1::Application::GetReflection()->SetDouble(&application, field, *value);
    return true;
  }

  std::optional<absl::CivilDay> DateFromParts(const TextRow& row) const {
    const auto number = [&](ManagementColumn column) {
      return ParseDecimal(Cell(row, column)).value_or(0);
    };
    return columns_[kDateDayOfYear]
               ? MakeDate(number(kDateYear), number(kDateDayOfYear))
               : MakeDate(number(kDateYear), number(kDateMonth), number(kDayNumber));
  }

  absl::Status SetTime(const TextRow& row, v1::Application& application) const {
    const std::string text = DateText(row);
    if (text.empty() && !DateIsInParts()) {
      ASSIGN_OR_RETURN(const bool has_day, SetNumber(row, kDayNumber, application));
      return has_day ? absl::OkStatus() : Mistake(row, "it has an amount, but no date or day");
    }
    const std::optional<absl::CivilDay> date =
        text.empty() ? DateFromParts(row) : ParseDate(text, order_);
    if (!date) {
      const ManagementColumn column = text.empty()           ? kDateYear
                                      : columns_[kWholeDate] ? kWholeDate
                                                             : kDayNumber;
      return CellMistake(table_, row, *columns_[column],
                         "it starts no date that can be read, such as 2024-03-31");
    }
    application.set_date(absl::FormatCivilTime(*date));
    return absl::OkStatus();
  }

  const TextTable& table_;
  const TableColumns& columns_;
  DateOrder order_ = DateOrder::kDayFirst;
};

absl::StatusOr<Applications> ReadApplications(const v1::TableFile& file,
                                              std::vector<std::string>& warnings) {
  ASSIGN_OR_RETURN(TextTable table, ReadTextTable(file.content(), IsManagementHeader,
                                                  "date or day, with water_mm or nitrogen_kg_ha"));
  std::erase_if(table.rows, IsTotal);
  ASSIGN_OR_RETURN(const TableColumns columns, FindColumns(table, kManagementKinds, warnings));
  ASSIGN_OR_RETURN(Applications applications,
                   ManagementReader(table, columns).Read(file.date_order()));
  if (applications.empty()) warnings.emplace_back("no row has an amount, so nothing is applied");
  return applications;
}

}  // namespace

absl::StatusOr<Applications> ReadManagementTable(const v1::TableFile& file,
                                                 std::vector<std::string>& warnings) {
  std::vector<std::string> own;
  absl::StatusOr<Applications> applications = ReadApplications(file, own);
  const std::string name = TableName(file.name(), "management");
  for (const std::string& warning : own) warnings.push_back(absl::StrCat(name, ": ", warning));
  return applications.ok() ? applications : InTable(name, applications.status());
}

}  // namespace sapwood
