// Dates in the spellings that tables have.
#pragma once

#include <optional>
#include <string>

#include "absl/time/civil_time.h"

namespace sapwood {

enum class DateOrder { kDayFirst, kMonthFirst };

// Reads 2024-03-01, 2024/3/1, 20240301, 1.3.2024, 3/1/24, 1 Mar 2024, March 1st 2024 and a
// spreadsheet's serial number, with or without a time. `order` settles only dates such as 3/1/2024.
std::optional<absl::CivilDay> ParseDate(const std::string& text, DateOrder order);

// Empty if there is no such day.
std::optional<absl::CivilDay> MakeDate(double year, double month, double day);

}  // namespace sapwood
