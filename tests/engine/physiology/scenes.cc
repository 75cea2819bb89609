#include "tests/engine/physiology/scenes.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "engine/formats/dates.h"

namespace sapwood::testing {

std::string SceneOf(const std::string& species, const std::string& planting,
                    const std::string& extra) {
  return absl::StrCat(R"({"seed": 5, "plantings": [{"species": ")", species, R"(")", planting, "}]",
                      extra, "}");
}

std::string FieldOf(const std::string& species, double density, const std::string& planting,
                    const std::string& extra) {
  return SceneOf(species, absl::StrCat(R"(, "field": {"density_per_m2": )", density, "}", planting),
                 extra);
}

std::string TemperateWeather(double latitude, const std::string& first_date) {
  const int first =
      absl::GetYearDay(ParseDate(first_date, DateOrder::kDayFirst).value_or(absl::CivilDay()));
  std::string days;
  for (int day = first; day < first + 365; ++day) {
    const double mean = 10 - std::copysign(8, latitude) * std::cos(2 * kPi * (day - 18) / 365) +
                        2.5 * std::sin(0.47 * day) + 1.5 * std::sin(0.13 * day);
    absl::StrAppendFormat(&days,
                          R"(%s{"least_temperature_c": %.1f, "greatest_temperature_c": %.1f})",
                          day == first ? "" : ",", mean - 4.5, mean + 4.5);
  }
  return absl::StrCat(R"(, "latitude_deg": )", latitude,
                      R"(, "weather": {"repeat": true, "first_date": ")", first_date,
                      R"(", "days": [)", days, "]}");
}

World SteppedUntil(const World& world, const std::string& date) {
  return Stepped(world, world.DaysUntil(date).value());
}

v1::PlantDetail Brief(const World& world, uint32_t plant) {
  return world.Describe(plant, /*with_parts=*/false).value();
}

}  // namespace sapwood::testing
