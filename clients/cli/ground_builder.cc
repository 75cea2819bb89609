#include "clients/cli/ground_builder.h"

#include "clients/cli/files.h"
#include "proto/schema/fields.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "sapwood/v1/scene.pb.h"

namespace sapwood::cli {

absl::Status ApplyGroundOptions(const GroundArguments& arguments, v1::Scene& scene) {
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
  if (arguments.weather.empty()) return absl::OkStatus();

  v1::Weather& weather = *scene.mutable_weather();
  weather.clear_days();
  if (arguments.repeat_weather) weather.set_repeat(true);
  v1::WeatherFile& file = *weather.mutable_file();
  ASSIGN_OR_RETURN(*file.mutable_content(), ReadFile(arguments.weather));
  file.set_name(
      DecodeText(std::filesystem::path(arguments.weather).filename().string()).value_or(""));
  file.set_start_date(arguments.start_date);
  file.set_date_order(arguments.date_order);
  return absl::OkStatus();
}

}  // namespace sapwood::cli
