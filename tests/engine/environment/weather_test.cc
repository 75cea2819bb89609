#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "engine/formats/weather_table.h"
#include "proto/schema/json.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {
namespace {

using ::testing::HasSubstr;

struct Table {
  std::vector<double> temperature, rain, radiation, least, greatest;
  std::string first_date;
  std::optional<double> latitude;
  std::vector<std::string> warnings;
  std::string error;
};

Table ReadTable(const std::string& content, const std::string& options = "{}") {
  v1::WeatherFile file;
  EXPECT_TRUE(ParseJson(options, file).ok());
  file.set_content(content);
  Table table;
  const auto weather = ReadWeatherTable(file, table.warnings);
  table.error = std::string(weather.status().message());
  if (!weather.ok()) return table;
  table.first_date = weather->first_date();
  if (weather->has_latitude_deg()) table.latitude = weather->latitude_deg();
  for (const v1::WeatherDay& day : weather->days()) {
    if (day.has_least_temperature_c()) table.least.push_back(day.least_temperature_c());
    if (day.has_greatest_temperature_c()) table.greatest.push_back(day.greatest_temperature_c());
    if (day.has_temperature_c()) table.temperature.push_back(day.temperature_c());
    if (day.has_rain_mm()) table.rain.push_back(day.rain_mm());
    if (day.has_radiation_mj_per_m2()) table.radiation.push_back(day.radiation_mj_per_m2());
  }
  return table;
}

auto Are(const std::vector<double>& values) {
  return ::testing::Pointwise(::testing::DoubleNear(1e-6), values);
}

TEST(WeatherTableTest, SpreadsheetsReadLikeThePlainForm) {
  for (const char* content : {
           "date,tmin,tmax,rain\n2024-03-01,5,15,2.54\n2024-03-02,10,20,0\n",
           ("\xEF\xBB\xBFStation 4;;;\r\n\r\nDate;TMin (°C);TMax (°C);Rain "
            "[mm]\r\n01.03.2024;5,0;15;2,54\r\n;;;\r\n02.03.2024;10;20;0\r\n"),
           "rain_in\ttmax (\xB0 F)\ttmin_f\tDATE\n0\t68\t50\t3/2/24\n0.1\t59\t41\t3/1/24\n",
           "date,tmin,tmax,rain,\n\"1 Mar 2024\",5,15,\"2,54\",\n\"March 2nd, 2024\",10,20,0,\n",
           "date,temp,rain （cm）\n2024-03-01,10,0.254\n2024-03-02,15,0",
           "date tmin  tmax rain\n20240301 5 15 2.54\n20240302  10 20 0",
           "sep=;\ndate;tmin;tmax;rain\n45352;5;15;2.54\n45353;10;20;0",
           "date,tmin,tmax,rain\n01/03/2024 00:00,5,15,2.54\n02/03/2024 00:00,10,20,0",
           "Year,Month,Day,Temperature,Precipitation\n2024,3,1,10,2.54\n2024,3,2,15,0",
       }) {
    const Table table = ReadTable(content);
    EXPECT_EQ(table.error, "") << content;
    EXPECT_THAT(table.temperature, Are({10, 15})) << content;
    EXPECT_THAT(table.rain, Are({2.54, 0})) << content;
    EXPECT_EQ(table.first_date, "2024-03-01") << content;
    EXPECT_EQ(table.latitude, std::nullopt) << content;
    EXPECT_TRUE(table.warnings.empty()) << content;
  }
}

TEST(WeatherTableTest, ExtremesComeFromTheirColumns) {
  const Table table = ReadTable(
      "date,tmin (F),tmax (F),rain\n2024-03-01,32,50,0\n2024-03-02,NA,59,0\n"
      "2024-03-03,68,41,0\n2024-03-04,41,68,0");
  EXPECT_THAT(table.least, Are({0, 5}));
  EXPECT_THAT(table.greatest, Are({10, 15, 20}));
  EXPECT_THAT(table.warnings,
              ::testing::Contains(HasSubstr("above the greatest on 1 days, first on 2024-03-03")));
  EXPECT_THAT(ReadTable("date,time,temp\n2024-03-01,9:00,5\n2024-03-02,9:00,7").least, Are({}));
}

TEST(WeatherTableTest, ExtremesComeFromTheHoursOfDaysThatHaveMostOfThem) {
  std::string means = "date,hour,temp\n";
  std::string ranges = "date,hour,tmin,tmax\n";
  for (int hour = 0; hour < 24 + 6; ++hour) {
    const std::string time = absl::StrCat("2024-03-0", 1 + hour / 24, ",", hour % 24, ",");
    absl::StrAppend(&means, time, hour - 3, "\n");
    absl::StrAppend(&ranges, time, hour - 4, ",", hour - 2, "\n");
  }
  EXPECT_THAT(ReadTable(means).least, Are({-3}));
  EXPECT_THAT(ReadTable(means).greatest, Are({20}));
  EXPECT_THAT(ReadTable(ranges).least, Are({-4}));
  EXPECT_THAT(ReadTable(ranges).greatest, Are({21}));
  EXPECT_EQ(ReadTable(ranges).temperature, ReadTable(means).temperature);
}

TEST(WeatherTableTest, ALatitudeIsFoundAboveTheTable) {
  const auto latitude = [](const std::string& title) {
    return ReadTable(title + "\ndate,temp,rain\n2024-03-01,5,0").latitude;
  };
  for (const char* title : {
           "Location: Latitude  -33.5   Longitude 151.2",
           "latitude = -33.5 (DECIMAL DEGREES)",
           "# Sydney, lat 33.5 S, lon 151.2 E",
           "LAT: 33,5°S;;",
           "Latitude (deg);-33,5;",
           "Latitude,-33.5,Longitude,151",
           "\"Latitude\",\"-33,5\"",
           "Lat 33°30'00\"S",
           "Lat 33 30 South",
           "Latitude: S 33.5",
           "Latitude: 33.5 degrees south",
           "Lat/Lon: -33.5, 151.2",
           "longitude,latitude,elevation\n151.2,-33.5,40\n",
           "@ INSI  LAT  LONG\n  SYDN -33.500 151.200",
       }) {
    EXPECT_THAT(latitude(title), ::testing::Optional(::testing::DoubleNear(-33.5, 1e-9))) << title;
  }
  EXPECT_EQ(latitude("Latitude 52 Station 7"), 52);
  for (const char* title : {"Flat 12", "Average for 0.5 x 0.625 degree lat/lon region = 40 meters",
                            "Lon/Lat: 5.1, 52.1", "Latest 30 days"}) {
    EXPECT_EQ(latitude(title), std::nullopt) << title;
  }
}

TEST(WeatherTableTest, ALatitudeIsFoundInAColumn) {
  for (const char* cell : {"-52,25", "52°15'S", "-5.225E+01", "52.25-", "(52.25)"}) {
    const std::string content =
        absl::StrCat("LAT;date;temp\n;2024-03-01;5\n", cell, ";2024-03-02;5");
    EXPECT_EQ(ReadTable(content).latitude, -52.25) << cell;
  }
  for (const char* content : {"lat,date,rain\n52,2024-03-01,5\n40,2024-03-02,5",
                              "Latitude 152\ndate,rain\n2024-03-01,5"}) {
    const Table table = ReadTable(content);
    EXPECT_EQ(table.latitude, std::nullopt) << content;
    EXPECT_THAT(table.warnings, ::testing::ElementsAre(HasSubstr("--latitude"))) << content;
  }
}

TEST(WeatherTableTest, MissingValuesAreFilledWithAWarning) {
  const Table table = ReadTable(
      "date,temp,qc,rain\n2024-02-27,10, "
      ",-999\n2024-02-28,0,M,3\n2024-03-01,16,Y,NA\n2024-03-02,,,1");
  EXPECT_THAT(table.temperature, Are({10, 12, 14, 16, 16}));
  EXPECT_THAT(table.rain, Are({0, 3, 0, 0, 1}));
  EXPECT_THAT(
      table.warnings,
      ::testing::ElementsAre(HasSubstr("temperature is missing on 3 days, first on 2024-02-28"),
                             HasSubstr("rain is missing on 3 days")));
}

TEST(WeatherTableTest, WhatCannotBeToldIsRefused) {
  const std::string monthly = "date,temp\n01/02/2024,5\n03/02/2024,7";
  EXPECT_THAT(ReadTable(monthly).error,
              HasSubstr("line 2: \"01/02/2024\" could have the day or the month first"));
  EXPECT_THAT(ReadTable(monthly, R"({"date_order": "dmy"})").temperature, Are({5, 6, 7}));
  EXPECT_THAT(ReadTable(monthly, R"({"date_order": "mdy"})").error,
              HasSubstr("missing for 59 days"));
  EXPECT_THAT(ReadTable("date,temp\n2024-02-30,5").error, HasSubstr("line 2"));
  EXPECT_THAT(ReadTable("date,temp\n2024-02-03,warm").error,
              HasSubstr("line 2: \"temp\" is \"warm\""));
  EXPECT_THAT(ReadTable("date,temp\n2024-02-03,75").error, HasSubstr("another unit"));
  EXPECT_THAT(ReadTable("date,temp\n2024-02-03,5,5").error, HasSubstr("more values"));
  EXPECT_THAT(ReadTable("date,temp\n2024-02-03,5\n2024-02-03,6").error,
              HasSubstr("line 3: line 2 has the same time"));
  EXPECT_THAT(ReadTable("date,rain (pints)\n2024-02-03,5").error, HasSubstr("unit"));
  EXPECT_THAT(ReadTable("1,2,3").error, HasSubstr("no line names the columns"));
  EXPECT_THAT(ReadTable("date,temp\n2024-02-03,5", R"({"start_date": "2025-01-01"})").error,
              HasSubstr("it must be from 2024-02-03"));
}

TEST(WeatherTableTest, PowerSaysTheUnitOfRadiationAboveTheTable) {
  const auto radiation = [](const std::string& unit) {
    return ReadTable("-BEGIN HEADER-\nALLSKY_SFC_SW_DWN  Shortwave (" + unit +
                     ") \n-END HEADER-\nYEAR,DOY,ALLSKY_SFC_SW_DWN\n2022,1,5")
        .radiation;
  };
  EXPECT_THAT(radiation("kW-hr/m^2/day"), Are({18}));
  EXPECT_THAT(radiation("MJ/m^2/day"), Are({5}));
}

TEST(WeatherTableTest, RealFilesGiveTheirValues) {
  const std::string athens = SharedFile("weather/power_daily_athens.csv");
  if (athens.empty()) GTEST_SKIP() << "../shared/data is absent";
  const Table daily = ReadTable(SharedFile("weather/power_daily_athens_header.txt") + "\n" + athens,
                                R"({"start_date": "2022-01-08"})");
  ASSERT_EQ(daily.temperature.size(), 25) << daily.error;
  EXPECT_THAT((std::vector{daily.temperature[0], daily.rain[0], daily.radiation[0]}),
              Are({11.43, 20.37, 5.74}));
  EXPECT_EQ(daily.first_date, "2022-01-08");
  EXPECT_EQ(daily.latitude, 37.9838);
  EXPECT_EQ(daily.least.size(), 25);
  EXPECT_TRUE(daily.warnings.empty());
  EXPECT_THAT(ReadTable(athens).warnings, ::testing::ElementsAre(HasSubstr("MJ/m2 was assumed")));
  EXPECT_EQ(ReadTable(SharedFile("weather/power_hourly_davis.csv")).latitude, 38.55);

  const std::string davis = SharedFile("weather/cimis_hourly_davis.csv");
  const std::vector<std::string> lines = absl::StrSplit(davis, '\n');
  std::vector<double> first_day(3);
  for (int hour = 1; hour <= 24; ++hour) {
    const std::vector<std::string> cells = absl::StrSplit(lines[hour], ',');
    first_day = {first_day[0] + std::stod(cells[14]) / 24, first_day[1] + std::stod(cells[8]),
                 first_day[2] + std::stod(cells[10]) * 3600e-6};
  }
  const Table hourly = ReadTable(davis);
  ASSERT_EQ(hourly.error, "");
  EXPECT_THAT((std::vector{hourly.temperature[0], hourly.rain[0], hourly.radiation[0]}),
              Are(first_day));
}

}  // namespace
}  // namespace sapwood::testing
