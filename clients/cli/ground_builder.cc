#include "clients/cli/ground_builder.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "clients/cli/files.h"
#include "proto/schema/fields.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "sapwood/v1/scene.pb.h"

namespace sapwood::cli {
namespace {

// `File` is a WeatherFile or a TableFile.
template <typename File>
absl::Status ReadTable(const std::string& path, const std::string& date_order, File& file) {
  file.Clear();
  ASSIGN_OR_RETURN(*file.mutable_content(), ReadFile(path));
  file.set_name(DecodeText(std::filesystem::path(path).filename().string()).value_or(""));
  file.set_date_order(date_order);
  return absl::OkStatus();
}

// `word` is a texture if there is one of that name, and otherwise a file.
absl::Status SetSoil(const std::string& word, v1::Soil& soil) {
  soil.clear_profile();
  soil.clear_profile_file();
  absl::Status named =
      SetFieldFromJson(soil, FindField(v1::Soil::descriptor(), "type"), word, "--soil");
  if (named.ok()) return named;
  std::error_code error;
  if (!NamesFile(word) && !std::filesystem::is_regular_file(word, error))
    return absl::InvalidArgumentError(absl::StrCat(named.message(), "; or the file of a profile"));
  soil.clear_type();
  return ReadTable(word, "", *soil.mutable_profile_file());
}

absl::Status ApplySoilOptions(const GroundArguments& arguments, v1::Scene& scene) {
  if (!arguments.soil.empty() || !arguments.roots.empty() || arguments.rain ||
      !arguments.weather.empty() || !arguments.management.empty())
    scene.mutable_soil();
  if (!arguments.soil.empty()) RETURN_IF_ERROR(SetSoil(arguments.soil, *scene.mutable_soil()));
  for (const std::string& word : arguments.ample) {
    const v1::Resource resource = word == "water" ? v1::RESOURCE_WATER : v1::RESOURCE_NITROGEN;
    if (std::ranges::count(scene.ample(), resource) == 0) scene.add_ample(resource);
  }
  if (arguments.management.empty()) return absl::OkStatus();
  scene.clear_management();
  return ReadTable(arguments.management, arguments.date_order,
                   *scene.mutable_management()->mutable_file());
}

absl::Status SetWeatherTable(const GroundArguments& arguments, v1::Weather& weather) {
  weather.clear_days();
  weather.clear_first_date();
  return ReadTable(arguments.weather, arguments.date_order, *weather.mutable_file());
}

// A weather file is read from that day on, and so dates the world.
void SetStartDate(const std::string& date, v1::Scene& scene) {
  if (scene.weather().has_file()) {
    scene.mutable_weather()->mutable_file()->set_start_date(date);
    scene.clear_start_date();
  } else {
    scene.set_start_date(date);
  }
}

}  // namespace

absl::Status ApplyGroundOptions(const GroundArguments& arguments, v1::Scene& scene,
                                Console& console) {
  if (!arguments.date_order.empty() && arguments.weather.empty() && arguments.management.empty())
    return absl::InvalidArgumentError("--date-order needs --weather or --management");
  RETURN_IF_ERROR(ApplySoilOptions(arguments, scene));
  if (arguments.rain) scene.mutable_weather()->set_rain_mm_per_day(*arguments.rain);
  if (arguments.temperature) scene.mutable_weather()->set_temperature_c(*arguments.temperature);
  if (arguments.radiation) scene.mutable_weather()->set_radiation_mj_per_m2(*arguments.radiation);
  if (arguments.latitude) scene.set_latitude_deg(*arguments.latitude);
  if (!arguments.weather.empty())
    RETURN_IF_ERROR(SetWeatherTable(arguments, *scene.mutable_weather()));
  if (!arguments.start_date.empty()) SetStartDate(arguments.start_date, scene);
  if (!arguments.repeat_weather) return absl::OkStatus();
  if (scene.weather().has_file() || !scene.weather().days().empty()) {
    scene.mutable_weather()->set_repeat(true);
  } else {
    console.Note("warning: --repeat-weather has no effect without --weather");
  }
  return absl::OkStatus();
}

}  // namespace sapwood::cli
