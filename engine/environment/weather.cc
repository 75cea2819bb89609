#include "engine/environment/weather.h"

#include "absl/strings/str_cat.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/soil.pb.h"

namespace sapwood {
namespace {

constexpr double kUsualRange = 8;  // Degrees, between night and afternoon.

}  // namespace

Weather::Weather(v1::Weather settings, int64_t start_hour) : start_hour_(start_hour) {
  FillPresets(settings);
  settings_ = std::make_shared<const v1::Weather>(std::move(settings));
}

absl::Status Weather::CheckCovers(int64_t hour) const {
  const int64_t days = settings_->days_size();
  if (days == 0 || settings_->repeat() || hour <= start_hour_ + 24 * days) return absl::OkStatus();
  return absl::OutOfRangeError(
      absl::StrCat("the weather table has ", days, " days and ends on day ",
                   start_hour_ / 24.0 + days, ", but the step runs to day ", hour / 24.0,
                   "; grow for less time, or let the table repeat (--repeat-weather)"));
}

Conditions Weather::Over(int64_t from_hour, int64_t hours) const {
  const v1::Weather& usual = *settings_;
  double temperature = 0;
  double rain = 0;
  for (int64_t hour = from_hour; hour < from_hour + hours; ++hour) {
    const v1::WeatherDay& day = RowAt(hour);
    temperature += day.has_temperature_c() ? day.temperature_c() : usual.temperature_c();
    rain += day.has_rain_mm() ? day.rain_mm() : usual.rain_mm_per_day();
  }
  return {static_cast<float>(temperature / hours), static_cast<float>(rain / hours)};
}

DayWeather Weather::On(int64_t hour) const {
  const v1::Weather& usual = *settings_;
  const v1::WeatherDay& row = RowAt(hour);
  DayWeather day;
  day.has_extremes = row.has_least_temperature_c() && row.has_greatest_temperature_c();
  day.mean_c = row.has_temperature_c() ? row.temperature_c() : usual.temperature_c();
  const double range = usual.has_daily_range_c() ? usual.daily_range_c()
                       : row.has_temperature_c() ? kUsualRange
                                                 : 0;
  day.least_c = row.has_least_temperature_c() ? row.least_temperature_c() : day.mean_c - range / 2;
  day.greatest_c =
      row.has_greatest_temperature_c() ? row.greatest_temperature_c() : day.mean_c + range / 2;
  if (day.has_extremes && !row.has_temperature_c()) day.mean_c = (day.least_c + day.greatest_c) / 2;
  day.least_c = std::min(day.least_c, day.mean_c);
  day.greatest_c = std::max(day.greatest_c, day.mean_c);
  day.radiation_mj_per_m2 =
      row.has_radiation_mj_per_m2() ? row.radiation_mj_per_m2() : usual.radiation_mj_per_m2();
  day.estimates_radiation = !row.has_radiation_mj_per_m2() && usual.estimate_radiation();
  if (row.has_vapour_pressure_kpa()) day.vapour_kpa = row.vapour_pressure_kpa();
  if (usual.has_humidity_percent()) day.humidity = usual.humidity_percent() / 100;
  if (usual.has_wind_m_per_s()) day.wind_m_per_s = usual.wind_m_per_s();
  if (row.has_wind_m_per_s()) day.wind_m_per_s = row.wind_m_per_s();
  day.elevation_m = usual.elevation_m();
  return day;
}

const v1::WeatherDay& Weather::RowAt(int64_t hour) const {
  const int64_t rows = settings_->days_size();
  if (rows == 0) return v1::WeatherDay::default_instance();
  const int64_t index = std::max<int64_t>(hour - start_hour_, 0) / 24;
  return settings_->days(settings_->repeat() ? index % rows : std::min(index, rows - 1));
}

}  // namespace sapwood
