#include "engine/formats/weather_table.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "engine/formats/dates.h"
#include "engine/formats/weather_air.h"
#include "engine/formats/weather_columns.h"
#include "engine/formats/weather_elevation.h"
#include "engine/formats/weather_latitude.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

using Series = std::vector<std::optional<double>>;

// What is made of a day's values. An amount's is its sum, and a level's its mean.
enum class Statistic { kWhole, kLeast, kGreatest };

constexpr int kLongestGap = 31;  // Days.
constexpr int kMostDays = 400'000;

class TableReader {
 public:
  TableReader(const TextTable& table, const WeatherColumns& columns,
              std::vector<std::string>& warnings)
      : table_(table), columns_(columns), warnings_(warnings) {}

  absl::StatusOr<v1::Weather> Read(const v1::WeatherFile& file) {
    RETURN_IF_ERROR(GroupByDay(file.date_order()));
    if (!file.start_date().empty()) {
      const std::optional<absl::CivilDay> start =
          ParseDate(file.start_date(), DateOrder::kDayFirst);
      if (!start || start != ParseDate(file.start_date(), DateOrder::kMonthFirst) ||
          *start < first_ || *start > by_day_.rbegin()->first) {
        return absl::InvalidArgumentError(absl::StrCat(
            "start_date is ", Quoted(file.start_date()), "; it must be from ",
            absl::FormatCivilTime(first_), " to ", absl::FormatCivilTime(by_day_.rbegin()->first)));
      }
      first_ = *start;
    }
    ASSIGN_OR_RETURN(Series temperature, Temperatures());
    ASSIGN_OR_RETURN(Series rain, Daily(kRain, 0, 2000));
    ASSIGN_OR_RETURN(Series radiation, Daily(kRadiation, 0, 60));
    RETURN_IF_ERROR(FillGaps("temperature", temperature, /*with_zero=*/false));
    RETURN_IF_ERROR(FillGaps("rain", rain, /*with_zero=*/true));
    RETURN_IF_ERROR(FillGaps("radiation", radiation, /*with_zero=*/false));
    if (short_days_ > 0)
      warnings_.push_back(
          "some days lack hours; their means and rain are those of the hours that they have");
    v1::Weather weather;
    weather.set_first_date(absl::FormatCivilTime(first_));
    for (size_t i = 0; i < DayCount(); ++i) {
      v1::WeatherDay& day = *weather.add_days();
      if (!temperature.empty()) day.set_temperature_c(*temperature[i]);
      if (!rain.empty()) day.set_rain_mm(*rain[i]);
      if (!radiation.empty()) day.set_radiation_mj_per_m2(*radiation[i]);
    }
    RETURN_IF_ERROR(SetExtremes(weather));
    SetAir(weather);
    return weather;
  }

 private:
  size_t DayCount() const { return by_day_.rbegin()->first - first_ + 1; }

  const std::string& Cell(const TextRow& row, WeatherQuantity quantity, size_t after = 0) const {
    return row.Cell(columns_[quantity]->index + after);
  }

  std::optional<absl::CivilDay> DateOf(const TextRow& row, DateOrder order) const {
    if (columns_[kDate]) return ParseDate(Cell(row, kDate), order);
    const auto number = [&](WeatherQuantity quantity) {
      return ParseDecimal(Cell(row, quantity)).value_or(0);
    };
    if (!columns_[kDayOfYear]) return MakeDate(number(kYear), number(kMonth), number(kDayOfMonth));
    return MakeDate(number(kYear), number(kDayOfYear));
  }

  // The longest jump from one row's date to the next.
  int64_t LongestJump(DateOrder order) const {
    int64_t longest = 0;
    for (size_t i = 1; i < table_.rows.size(); ++i) {
      longest = std::max<int64_t>(
          longest, std::abs(*DateOf(table_.rows[i], order) - *DateOf(table_.rows[i - 1], order)));
    }
    return longest;
  }

  // Of the two ways to read 3/4/2024, the one under which the rows are days in a run.
  absl::StatusOr<DateOrder> ChooseOrder(const std::string& given) const {
    std::vector<std::string> dates;
    for (const TextRow& row : table_.rows) {
      if (columns_[kDate]) dates.push_back(Cell(row, kDate));
    }
    ASSIGN_OR_RETURN(const std::optional<DateOrder> settled, SettleDateOrder(given, dates));
    if (settled) return *settled;
    const bool day_first = LongestJump(DateOrder::kDayFirst) == 1;
    if (day_first != (LongestJump(DateOrder::kMonthFirst) == 1))
      return day_first ? DateOrder::kDayFirst : DateOrder::kMonthFirst;
    if (std::ranges::any_of(columns_,
                            [](const auto& column) { return column && column->has_flag; }))
      return DateOrder::kMonthFirst;  // CIMIS.
    for (const TextRow& row : table_.rows) {
      if (const auto reason = Ambiguity(Cell(row, kDate))) return Mistake(row, *reason);
    }
    return DateOrder::kDayFirst;
  }

  absl::Status GroupByDay(const std::string& given_order) {
    if (table_.rows.empty()) return Mistake(table_.header, "no row follows the header");
    ASSIGN_OR_RETURN(const DateOrder order, ChooseOrder(given_order));
    for (const TextRow& row : table_.rows) {
      RETURN_IF_ERROR(CheckWidth(table_, row));
      const std::optional<absl::CivilDay> date = DateOf(row, order);
      if (!date)
        return Mistake(row, absl::StrCat(Quoted(Cell(row, columns_[kDate] ? kDate : kYear)),
                                         " starts no date that can be read"));
      std::vector<const TextRow*>& rows = by_day_[*date];
      for (const TextRow* earlier : rows) {
        const WeatherQuantity moment = columns_[kHour] ? kHour : columns_[kDate] ? kDate : kYear;
        if (Cell(*earlier, moment) == Cell(row, moment) || rows.size() == 24) {
          return Mistake(
              row, absl::StrCat("line ", earlier->line,
                                " has the same time; a table has a row a day or a row an hour"));
        }
      }
      rows.push_back(&row);
      hourly_ |= columns_[kHour] || rows.size() > 1;
      most_rows_a_day_ = std::max(most_rows_a_day_, rows.size());
    }
    first_ = by_day_.begin()->first;
    if (DayCount() <= kMostDays) return absl::OkStatus();
    return absl::ResourceExhaustedError(
        absl::StrCat("the table spans ", DayCount(), " days; the limit is ", kMostDays));
  }

  // Empty if it is missing.
  absl::StatusOr<std::optional<double>> Value(const TextRow& row, WeatherQuantity quantity) const {
    const WeatherColumn& column = *columns_[quantity];
    const std::string& text = Cell(row, quantity);
    if (IsMissing(text) || (column.has_flag && MarksMissing(Cell(row, quantity, 1))))
      return std::nullopt;
    const std::optional<double> value = ParseDecimal(text);
    if (!value)
      return Mistake(row, absl::StrCat(Quoted(table_.header.cells[column.index]), " is ",
                                       Quoted(text), "; it must be a number"));
    if (*value <= -99) return std::nullopt;
    return *value * column.scale + column.offset;
  }

  double Reduce(const std::vector<double>& values, WeatherQuantity quantity,
                Statistic statistic) const {
    if (statistic == Statistic::kLeast) return std::ranges::min(values);
    if (statistic == Statistic::kGreatest) return std::ranges::max(values);
    const double sum = std::accumulate(values.begin(), values.end(), 0.0);
    if (quantity >= kRain && !columns_[quantity]->per_day) return sum;
    return sum / (hourly_ && quantity == kRain ? 24 : values.size());
  }

  // Empty if the table has no such column.
  absl::StatusOr<Series> Daily(WeatherQuantity quantity, double least, double most,
                               Statistic statistic = Statistic::kWhole) {
    if (!columns_[quantity]) return Series();
    Series series(DayCount());
    for (auto day = by_day_.lower_bound(first_); day != by_day_.end(); ++day) {
      std::vector<double> values;
      for (const TextRow* row : day->second) {
        ASSIGN_OR_RETURN(const std::optional<double> value, Value(*row, quantity));
        if (value) values.push_back(*value);
      }
      if (values.empty()) continue;
      short_days_ += hourly_ && values.size() < 24 ? 1 : 0;
      // A day that lacks over a quarter of its rows may well lack its dawn or its afternoon.
      if (statistic != Statistic::kWhole && 4 * values.size() < 3 * most_rows_a_day_) continue;
      const double value = Reduce(values, quantity, statistic);
      if (value < least || value > most) {
        return Mistake(
            *day->second[0],
            absl::StrCat(Quoted(table_.header.cells[columns_[quantity]->index]), " comes to ",
                         value, " for the day; it must be from ", least, " to ", most,
                         ". If it is in another unit, name that in brackets in the header"));
      }
      series[day->first - first_] = value;
    }
    return series;
  }

  // The table's own mean, or else the middle of its least and greatest.
  absl::StatusOr<Series> Temperatures() {
    ASSIGN_OR_RETURN(Series mean, Daily(kMeanTemperature, -90, 60));
    ASSIGN_OR_RETURN(const Series least, Daily(kLeastTemperature, -90, 60));
    ASSIGN_OR_RETURN(const Series greatest, Daily(kGreatestTemperature, -90, 60));
    if (least.empty() || greatest.empty()) return mean;
    mean.resize(least.size());
    for (size_t i = 0; i < mean.size(); ++i) {
      if (!mean[i] && least[i] && greatest[i]) mean[i] = (*least[i] + *greatest[i]) / 2;
    }
    return mean;
  }

  // From its own column, or else from the temperatures of the day's hours.
  absl::StatusOr<Series> Extreme(WeatherQuantity quantity, Statistic statistic) {
    constexpr size_t kFewestRows = 4;
    if (!columns_[quantity] && most_rows_a_day_ >= kFewestRows) quantity = kMeanTemperature;
    ASSIGN_OR_RETURN(Series series, Daily(quantity, -90, 70, statistic));
    series.resize(DayCount());
    return series;
  }

  absl::Status SetExtremes(v1::Weather& weather) {
    ASSIGN_OR_RETURN(const Series least, Extreme(kLeastTemperature, Statistic::kLeast));
    ASSIGN_OR_RETURN(const Series greatest, Extreme(kGreatestTemperature, Statistic::kGreatest));
    std::vector<int> crossed;
    for (int i = 0; i < weather.days_size(); ++i) {
      if (least[i] && greatest[i] && *least[i] > *greatest[i]) {
        crossed.push_back(i);
        continue;
      }
      if (least[i]) weather.mutable_days(i)->set_least_temperature_c(*least[i]);
      if (greatest[i]) weather.mutable_days(i)->set_greatest_temperature_c(*greatest[i]);
    }
    if (!crossed.empty()) {
      warnings_.push_back(absl::StrCat(
          "the least temperature is above the greatest on ", crossed.size(), " days, first on ",
          absl::FormatCivilTime(first_ + crossed[0]), "; only their mean was used"));
    }
    return absl::OkStatus();
  }

  RowTemperatures TemperaturesOf(const TextRow& row) const {
    const auto read = [&](WeatherQuantity quantity) {
      return columns_[quantity] ? Value(row, quantity).value_or(std::nullopt) : std::nullopt;
    };
    return {read(kMeanTemperature), read(kLeastTemperature), read(kGreatestTemperature)};
  }

  // Gives each day the mean of what `read` finds in its rows. One without any is left unset.
  template <typename Read>
  void SetMeans(const char* name, Read read, void (v1::WeatherDay::*set)(double),
                v1::Weather& weather) {
    size_t lacking = DayCount();
    for (auto day = by_day_.lower_bound(first_); day != by_day_.end(); ++day) {
      double sum = 0;
      int count = 0;
      for (const TextRow* row : day->second) {
        const std::optional<double> value = read(*row);
        sum += value.value_or(0);
        count += value ? 1 : 0;
      }
      if (count == 0) continue;
      (weather.mutable_days(day->first - first_)->*set)(sum / count);
      --lacking;
    }
    if (lacking == 0) return;
    warnings_.push_back(absl::StrCat(name, " is missing or impossible on ", lacking,
                                     " days, which take the default. If it is in another unit, "
                                     "name that in brackets in the header"));
  }

  void SetAir(v1::Weather& weather) {
    const AirColumns air(table_, warnings_);
    const auto vapour = [&](const TextRow& row) {
      return air.VapourPressure(row, TemperaturesOf(row));
    };
    const auto wind = [&](const TextRow& row) { return air.Wind(row); };
    if (air.has_humidity())
      SetMeans("humidity", vapour, &v1::WeatherDay::set_vapour_pressure_kpa, weather);
    if (air.has_wind()) SetMeans("wind", wind, &v1::WeatherDay::set_wind_m_per_s, weather);
  }

  absl::Status FillGaps(const char* name, Series& series, bool with_zero) const {
    size_t filled = 0;
    std::string first_gap;
    for (size_t start = 0; start < series.size(); ++start) {
      if (series[start]) continue;
      size_t end = start;
      while (end < series.size() && !series[end]) ++end;
      const std::string date = absl::FormatCivilTime(first_ + start);
      if (end - start > kLongestGap || end - start == series.size()) {
        return absl::InvalidArgumentError(absl::StrCat(name, " is missing for ", end - start,
                                                       " days from ", date, "; only gaps of up to ",
                                                       kLongestGap, " days are filled"));
      }
      const double before = *series[start > 0 ? start - 1 : end];
      const double after = end < series.size() ? *series[end] : before;
      for (size_t i = start; i < end; ++i)
        series[i] = with_zero ? 0 : std::lerp(before, after, (i - start + 1.0) / (end - start + 1));
      if (filled == 0) first_gap = date;
      filled += end - start;
    }
    if (filled > 0) {
      warnings_.push_back(absl::StrCat(
          name, " is missing on ", filled, " days, first on ", first_gap,
          with_zero ? "; none was assumed" : "; it was filled in from the days around"));
    }
    return absl::OkStatus();
  }

  const TextTable& table_;
  const WeatherColumns& columns_;
  std::vector<std::string>& warnings_;
  std::map<absl::CivilDay, std::vector<const TextRow*>> by_day_;
  absl::CivilDay first_;
  bool hourly_ = false;
  size_t most_rows_a_day_ = 0;
  int short_days_ = 0;
};

absl::StatusOr<v1::Weather> ReadContent(const v1::WeatherFile& file,
                                        std::vector<std::string>& warnings) {
  ASSIGN_OR_RETURN(const TextTable table,
                   ReadTextTable(file.content(), IsWeatherHeader,
                                 "a date and a measure, such as date, tmin, tmax, rain"));
  ASSIGN_OR_RETURN(const WeatherColumns columns, FindWeatherColumns(table, warnings));
  if (!columns[kRain])
    warnings.emplace_back("the weather table has no rain; the constant rain applies");
  ASSIGN_OR_RETURN(v1::Weather weather, TableReader(table, columns, warnings).Read(file));
  if (const auto latitude = FindLatitude(table, warnings)) weather.set_latitude_deg(*latitude);
  if (const auto elevation = FindElevation(table, warnings)) weather.set_elevation_m(*elevation);
  return weather;
}

}  // namespace

absl::StatusOr<v1::Weather> ReadWeatherTable(const v1::WeatherFile& file,
                                             std::vector<std::string>& warnings) {
  absl::StatusOr<v1::Weather> weather = ReadContent(file, warnings);
  if (weather.ok()) return weather;
  return InTable(TableName(file.name(), "weather"), weather.status());
}

}  // namespace sapwood
