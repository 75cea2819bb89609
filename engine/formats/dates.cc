#include "engine/formats/dates.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

struct Words {
  std::vector<std::string> numbers;
  int month = 0;  // If it is named.
};

// Stops at the time of day.
Words SplitDate(const std::string& text) {
  static constexpr std::array<std::string_view, 12> kMonths = {
      "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"};
  Words words;
  for (auto at = text.begin();
       at != text.end() && words.numbers.size() + (words.month > 0 ? 1 : 0) < 3;) {
    const bool is_number = absl::ascii_isdigit(*at);
    const auto end = std::max(
        at + 1,
        std::find_if_not(at, text.end(), is_number ? absl::ascii_isdigit : absl::ascii_isalpha));
    const std::string word = absl::AsciiStrToLower(std::string(at, end));
    at = end;
    if (is_number && at != text.end() && *at == ':') break;
    if (is_number) words.numbers.push_back(word);
    const auto* const month = std::ranges::find(kMonths, word.substr(0, 3));
    if (month != kMonths.end()) words.month = static_cast<int>(month - kMonths.begin()) + 1;
  }
  return words;
}

}  // namespace

std::optional<absl::CivilDay> MakeDate(double year, double month, double day) {
  if (!(year >= 1000 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= 31))
    return std::nullopt;
  const absl::CivilDay date(static_cast<int>(year), static_cast<int>(month), static_cast<int>(day));
  return date.year() == year && date.month() == month && date.day() == day ? std::optional(date)
                                                                           : std::nullopt;
}

std::optional<absl::CivilDay> MakeDate(double year, double day_of_year) {
  const std::optional<absl::CivilDay> january = MakeDate(year, 1, 1);
  if (!january || day_of_year < 1 || day_of_year > 366) return std::nullopt;
  return *january + static_cast<int>(day_of_year) - 1;
}

std::optional<absl::CivilDay> ParseDate(const std::string& text, DateOrder order) {
  const Words words = SplitDate(text);
  std::vector<int> n(words.numbers.size());
  for (size_t i = 0; i < n.size(); ++i) {
    if (!absl::SimpleAtoi(words.numbers[i], &n[i])) return std::nullopt;
  }
  if (n.empty()) return std::nullopt;
  const auto full_year = [](int year) {
    return year >= 100 ? year : year + (year < 70 ? 2000 : 1900);
  };
  const size_t digits = words.numbers[0].size();
  if (words.month > 0) {
    if (n.size() != 2) return std::nullopt;
    return digits == 4 ? MakeDate(n[0], words.month, n[1])
                       : MakeDate(full_year(n[1]), words.month, n[0]);
  }
  if (digits == 8) {
    const std::div_t year = std::div(n[0], 10000);
    const std::div_t month = std::div(year.rem, 100);
    return MakeDate(year.quot, month.quot, month.rem);
  }
  if (digits == 5 && n.size() <= 2) return absl::CivilDay(1899, 12, 30) + n[0];
  if (n.size() != 3) return std::nullopt;
  if (digits == 4) return MakeDate(n[0], n[1], n[2]);
  // Only those who put the day first write dots.
  const bool day_first =
      order == DateOrder::kDayFirst || text.find(words.numbers[0] + ".") != std::string::npos;
  return MakeDate(full_year(n[2]), n[day_first ? 1 : 0], n[day_first ? 0 : 1]);
}

absl::StatusOr<std::optional<DateOrder>> SettleDateOrder(const std::string& given,
                                                         const std::vector<std::string>& dates) {
  if (SameName(given, "dmy")) return DateOrder::kDayFirst;
  if (SameName(given, "mdy")) return DateOrder::kMonthFirst;
  if (!given.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("date_order is ", Quoted(given), "; it must be dmy or mdy"));
  }
  size_t day_first = 0;
  size_t month_first = 0;
  bool differ = false;
  for (const std::string& text : dates) {
    const std::optional<absl::CivilDay> by_day = ParseDate(text, DateOrder::kDayFirst);
    const std::optional<absl::CivilDay> by_month = ParseDate(text, DateOrder::kMonthFirst);
    day_first += by_day ? 1 : 0;
    month_first += by_month ? 1 : 0;
    differ |= by_day != by_month;
  }
  if (differ && std::min(day_first, month_first) == dates.size()) return std::nullopt;
  return day_first >= month_first ? DateOrder::kDayFirst : DateOrder::kMonthFirst;
}

std::optional<std::string> Ambiguity(const std::string& text) {
  if (ParseDate(text, DateOrder::kDayFirst) == ParseDate(text, DateOrder::kMonthFirst))
    return std::nullopt;
  return Quoted(text) +
         " could have the day or the month first; say which (--date-order dmy or mdy)";
}

}  // namespace sapwood
