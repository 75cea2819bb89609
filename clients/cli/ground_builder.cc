#include "clients/cli/ground_builder.h"

#include "clients/cli/files.h"
#include "proto/schema/fields.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "sapwood/v1/scene.pb.h"

namespace sapwood::cli {
namespace {

absl::Status SetTable(const GroundArguments& arguments, v1::Weather& weather) {
  weather.clear_days();
  weather.clear_first_date();
  v1::WeatherFile& file = *weather.mutable_file();
  file.Clear();
  ASSIGN_OR_RETURN(*file.mutable_content(), ReadFile(arguments.weather));
  file.set_name(
      DecodeText(std::filesystem::path(arguments.weather).filename().string()).value_or(""));
  file.set_date_order(arguments.date_order);
  return absl::OkStatus();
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
  if (!arguments.soil.empty() || !arguments.roots.empty() || arguments.rain ||
      !arguments.weather.empty())
    scene.mutable_soil();
  if (!arguments.soil.empty()) {
    RETURN_IF_ERROR(SetFieldFromJson(*scene.mutable_soil(),
                                     FindField(v1::Soil::descriptor(), "type"), arguments.soil,
                                     "--soil"));
  }
  if (arguments.rain) scene.mutable_weather()->set_rain_mm_per_day(*arguments.rain);
  if (arguments.temperature) scene.mutable_weather()->set_temperature_c(*arguments.temperature);
  if (arguments.radiation) scene.mutable_weather()->set_radiation_mj_per_m2(*arguments.radiation);
  if (arguments.latitude) scene.set_latitude_deg(*arguments.latitude);
  if (!arguments.weather.empty()) RETURN_IF_ERROR(SetTable(arguments, *scene.mutable_weather()));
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
