// Expected figures are those of the worked examples of FAO-56.
#include <fstream>
#include <sstream>

#include "engine/formats/weather_table.h"
#include "tests/engine/output/support.h"

namespace sapwood::output_testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

v1::Weather WeatherOf(const std::string& content, std::vector<std::string>* warnings = nullptr) {
  v1::WeatherFile file;
  file.set_content(content);
  std::vector<std::string> ignored;
  return Must(ReadWeatherTable(file, warnings != nullptr ? *warnings : ignored));
}

// A day from 18 to 25 degrees, with more columns.
v1::WeatherDay DayWith(const std::string& names, const std::string& values) {
  return WeatherOf("date;tmin;tmax;" + names + "\n2024-07-06;18;25;" + values).days(0);
}

TEST(WeatherAirTest, EachMeasureOfHumidityGivesAVapourPressure) {
  for (const auto& [names, values, kpa] : std::vector<std::tuple<std::string, std::string, double>>{
           {"RHmax (%);RHmin (%)", "82;54", 1.70},
           {"rh_max;rh_min;rh", "0,82;0,54;0,1", 1.70},
           {"Humidity", "68%", 1.78},
           {"relative_humidity_2m_mean (%)", "68", 1.78},
           {"rhmax", "82", 1.69},
           {"Dew point (°C);rh", "17;10", 1.94},
           {"tdew_f", "62.6", 1.94},
           {"T2MDEW", "17", 1.94},
           {"vapour_pressure_kpa;tdew", "1.4;17", 1.4},
           {"VP [hPa]", "14", 1.4}}) {
    EXPECT_NEAR(DayWith(names, values).vapour_pressure_kpa(), kpa, 0.006) << names;
  }
}

TEST(WeatherAirTest, WindIsBroughtToTwoMetres) {
  for (const auto& [names, values] :
       std::map<std::string, std::string>{{"wind", "2.4"},
                                          {"wind_m_per_s", "2.4"},
                                          {"u2 (m/s)", "2.4"},
                                          {"Wind speed (mph)", "5.37"},
                                          {"wind_10m", "3.2"},
                                          {"Wind at 10 m (km/h)", "11,52"},
                                          {"Wind (km/h at 10 m)", "11,52"},
                                          {"wind_speed_10m_km_h", "11.52"},
                                          {"WS10M", "3.2"},
                                          {"WS10M;WS2M;WS50M;WS2M_MAX", "9;2.4;9;9"}}) {
    EXPECT_NEAR(DayWith(names, values).wind_m_per_s(), 2.4, 0.01) << names;
  }
}

TEST(WeatherAirTest, WhatCannotBeUsedIsLeftUnsetWithAWarning) {
  std::vector<std::string> warnings;
  const v1::Weather weather = WeatherOf(
      "date,temp,vp,qc,wind (Beaufort)\n2024-07-06,20,1.4,,3\n2024-07-07,20,-999,,3\n"
      "2024-07-08,20,9,,3\n2024-07-09,20,1.4,M,3",
      &warnings);
  for (int i = 0; i < 4; ++i) {
    EXPECT_EQ(weather.days(i).has_vapour_pressure_kpa(), i == 0);
    EXPECT_FALSE(weather.days(i).has_wind_m_per_s());
  }
  EXPECT_THAT(warnings, Contains(HasSubstr("humidity is missing or impossible on 3 days")));
  EXPECT_THAT(warnings, Contains(HasSubstr("Beaufort")));
}

TEST(WeatherAirTest, AnElevationIsFoundInAColumnOrAboveTheTable) {
  const auto under = [](const std::string& title) {
    return WeatherOf(title + "\ndate,temp\n2024-03-01,5");
  };
  for (const char* title :
       {"Elevation: 1219.2 m", "Lat 40, elev. 4,000 ft, lon 7", "Altitude (m);1219,2;",
        "elevation_ft = 4000",
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 1219.2 meters",
        "latitude,longitude,elevation\n40,7,1219.2\n", "@ INSI  LAT  ELEV\n  ALPS 40.0 1219.2"}) {
    EXPECT_NEAR(under(title).elevation_m(), 1219.2, 1e-6) << title;
  }
  for (const char* title :
       {"Station eleven, 2024", "Elevation unknown; latitude 40", "Elevation 12000"})
    EXPECT_FALSE(under(title).has_elevation_m()) << title;
  EXPECT_EQ(WeatherOf("date,temp,Elevation (m)\n2024-03-01,5,\n2024-03-02,5,-20").elevation_m(),
            -20);
}

TEST(WeatherAirTest, PowerAndCimisGiveTheirOwn) {
  const auto shared = [](const std::string& name) {
    std::ostringstream content;
    content << std::ifstream("../shared/data/weather/" + name).rdbuf();
    return content.str();
  };
  if (shared("power_daily_athens.csv").empty()) GTEST_SKIP() << "../shared/data is absent";
  const v1::Weather athens =
      WeatherOf(shared("power_daily_athens_header.txt") + "\n" + shared("power_daily_athens.csv"));
  EXPECT_EQ(athens.elevation_m(), 140.03);
  EXPECT_EQ(athens.days(0).wind_m_per_s(), 1.83);
  EXPECT_NEAR(athens.days(0).vapour_pressure_kpa(), 1.13, 0.005);  // A dew point of 8.77.
  EXPECT_NEAR(WeatherOf(shared("power_hourly_davis.csv")).days(0).vapour_pressure_kpa(), 1.02,
              0.01);
  const v1::Weather davis = WeatherOf(shared("cimis_hourly_davis.csv"));
  EXPECT_NEAR(davis.days(0).vapour_pressure_kpa(), 1.650, 0.001);
  EXPECT_NEAR(davis.days(0).wind_m_per_s(), 1.708, 0.001);
}

}  // namespace
}  // namespace sapwood::output_testing
