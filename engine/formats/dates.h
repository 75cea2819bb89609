// Dates in the spellings that tables have.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/civil_time.h"

namespace sapwood {

enum class DateOrder { kDayFirst, kMonthFirst };

// Reads 2024-03-01, 2024/3/1, 20240301, 1.3.2024, 3/1/24, 1 Mar 2024, March 1st 2024 and a
// spreadsheet's serial number, with or without a time. `order` settles only dates such as 3/1/2024.
std::optional<absl::CivilDay> ParseDate(const std::string& text, DateOrder order);

// Empty if there is no such day.
std::optional<absl::CivilDay> MakeDate(double year, double month, double day);

// Likewise, with 1 for the first of January.
std::optional<absl::CivilDay> MakeDate(double year, double day_of_year);

// The order that `given` names ("dmy" or "mdy"), or else that which `dates` themselves show, as
// 25/3/2024 does. Empty if they can all be read either way, to different days.
absl::StatusOr<std::optional<DateOrder>> SettleDateOrder(const std::string& given,
                                                         const std::vector<std::string>& dates);

// Why `text` cannot be read until an order is given; empty if it can.
std::optional<std::string> Ambiguity(const std::string& text);

}  // namespace sapwood
