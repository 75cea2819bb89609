// A world's dates and latitude.
#include "engine/formats/dates.h"

#include "absl/strings/str_cat.h"
#include "engine/world/world_state.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

constexpr absl::CivilDay kEpoch(1970, 1, 1);
constexpr double kAssumedLatitude = 45;
// Days after midwinter.
constexpr float kColdestDay = 30;
constexpr float kUsualStart = 130;

absl::StatusOr<std::optional<int64_t>> ReadDate(const std::string& text, const char* field) {
  if (text.empty()) return std::optional<int64_t>();
  const std::optional<absl::CivilDay> date = ParseDate(text, DateOrder::kDayFirst);
  const std::optional<absl::CivilDay> swapped = ParseDate(text, DateOrder::kMonthFirst);
  if ((!date && !swapped) || (date && swapped && date != swapped)) {
    return absl::InvalidArgumentError(absl::StrCat(field, " is ", Quoted(text), ", which is ",
                                                   date ? "ambiguous" : "not a date",
                                                   "; write it as YYYY-MM-DD"));
  }
  return std::optional<int64_t>((date ? *date : *swapped) - kEpoch);
}

// The row of the coldest time of year, if the table spans a year that has seasons.
std::optional<double> ColdestRow(const Weather& weather) {
  const int rows = weather.settings().days_size();
  if (rows < 360) return std::nullopt;
  const int count = std::min<int>(rows, std::max(1, rows / 365) * kDaysInYear);
  double x = 0;
  double y = 0;
  for (int row = 0; row < count; ++row) {
    const double celsius = weather.On(weather.start_hour() + row * int64_t{kHoursPerDay}).mean_c;
    x -= celsius * std::cos(2 * kPi * row / kDaysInYear);
    y -= celsius * std::sin(2 * kPi * row / kDaysInYear);
  }
  if (2 * std::hypot(x, y) / count < 2.5) return std::nullopt;
  return std::atan2(y, x) / (2 * kPi) * kDaysInYear;
}

double WithinYear(double days, double year = kDaysInYear) {
  return days - year * std::floor(days / year);
}

// A date, early this century, on which day 0 is so long after midwinter.
int64_t DateOf(double latitude, double since_midwinter) {
  const Calendar some{absl::CivilDay(2001, 1, 1) - kEpoch, latitude};
  return some.first_day + std::llround(WithinYear(since_midwinter - some.SinceMidwinter(0)));
}

absl::Status Date(WorldState& world, std::optional<int64_t> first_day,
                  std::optional<double> latitude) {
  const v1::Weather& table = world.weather.settings();
  const int64_t first_row_day = world.weather.start_hour() / kHoursPerDay;
  ASSIGN_OR_RETURN(const std::optional<int64_t> first_row,
                   ReadDate(table.first_date(), "weather.first_date"));
  if (first_row && first_day && *first_row != *first_day + first_row_day) {
    world.warnings.push_back(
        absl::StrCat("the weather table starts on ", absl::FormatCivilTime(kEpoch + *first_row),
                     ", but its first day is used for ",
                     absl::FormatCivilTime(kEpoch + *first_day + first_row_day)));
  }
  if (first_row && !first_day) first_day = *first_row - first_row_day;
  if (!latitude && table.has_latitude_deg()) latitude = table.latitude_deg();
  const std::optional<double> coldest = ColdestRow(world.weather);
  if (!first_day && !latitude && !coldest) return absl::OkStatus();

  Calendar calendar{first_day.value_or(0), latitude.value_or(kAssumedLatitude), !latitude};
  if (!first_day) {
    calendar.first_day = DateOf(calendar.latitude_deg,
                                coldest ? kColdestDay - *coldest - first_row_day : kUsualStart);
  } else if (coldest) {
    const float season = calendar.SinceMidwinter(first_row_day + std::llround(*coldest));
    const bool opposite = std::cos(2 * kPi * (season - kColdestDay) / kDaysInYear) < 0;
    if (opposite && !latitude) calendar.latitude_deg = -kAssumedLatitude;
    if (opposite && latitude && std::abs(*latitude) > 23)
      world.warnings.emplace_back(
          "the weather table is coldest in the summer of this latitude; is its sign right?");
  }
  if (!latitude && world.living) {
    world.warnings.push_back(
        absl::StrCat("no latitude was given, so day length is that of ", kAssumedLatitude,
                     calendar.latitude_deg < 0 ? " degrees south" : " degrees north"));
  }
  world.calendar = calendar;
  return absl::OkStatus();
}

}  // namespace

absl::Status WorldState::SetCalendar(const v1::Scene& scene) {
  ASSIGN_OR_RETURN(const std::optional<int64_t> first_day,
                   ReadDate(scene.start_date(), "start_date"));
  if (!living && scene.has_latitude_deg())
    warnings.emplace_back("under the schedule, the latitude has no effect on growth");
  return Date(*this, first_day,
              scene.has_latitude_deg() ? std::optional(scene.latitude_deg()) : std::nullopt);
}

absl::Status WorldState::ReviseCalendar() {
  if (!calendar) return Date(*this, std::nullopt, std::nullopt);
  const bool keeps = !calendar->latitude_assumed;
  if (!keeps && weather.settings().days().empty() && !weather.settings().has_latitude_deg())
    return absl::OkStatus();
  return Date(*this, calendar->first_day,
              keeps ? std::optional(calendar->latitude_deg) : std::nullopt);
}

std::string World::date() const {
  if (!state_->calendar) return "";
  return absl::FormatCivilTime(kEpoch + state_->calendar->first_day +
                               state_->hour() / kHoursPerDay);
}

std::optional<double> World::latitude_deg() const {
  return state_->calendar ? std::optional(state_->calendar->latitude_deg) : std::nullopt;
}

absl::StatusOr<double> World::DaysUntil(const std::string& date) const {
  ASSIGN_OR_RETURN(const std::optional<int64_t> day, ReadDate(date, "until"));
  if (!state_->calendar || !day)
    return absl::FailedPreconditionError(
        "to grow until a date, the world needs a start date or a dated weather table");
  const double days = static_cast<double>(*day - state_->calendar->first_day) - age_days();
  if (days >= 0) return days;
  return absl::InvalidArgumentError(absl::StrCat(
      "until is ", Quoted(date), ", which is before the world's date, ", this->date()));
}

double World::DaysUntil(v1::Season season) const {
  const double today = std::floor(age_days());
  const auto next = [&](double days, double year) {
    const double wait = std::round(WithinYear(days + 0.5, year) - 0.5) + today - age_days();
    return std::max(wait, 0.0);
  };
  if (state_->calendar) {
    const double middle = kColdestDay + kDaysInYear / 4 * (season % 4);
    return next(middle - state_->calendar->SinceMidwinter(std::llround(today)), kDaysInYear);
  }
  // Without dates, a plant keeps its own year. The first that has one sets the seasons.
  const auto found =
      std::ranges::find_if(state_->plants, [](const auto& plant) { return plant->traits().woody; });
  const physiology::Traits traits =
      found == state_->plants.end() ? physiology::Traits{} : (*found)->traits();
  const double age = found == state_->plants.end() ? age_days() : (*found)->AgeAt(state_->hour());
  const double winter = WithinYear(traits.budburst_day - traits.leaf_fall_day, 365);
  const double middle = season == v1::SEASON_SPRING   ? traits.budburst_day + 27
                        : season == v1::SEASON_AUTUMN ? traits.leaf_fall_day - 10
                        : season == v1::SEASON_WINTER ? traits.leaf_fall_day + winter / 2
                                                      : traits.budburst_day + 0.55 * (365 - winter);
  return next(middle - std::floor(age), 365);
}

}  // namespace sapwood
