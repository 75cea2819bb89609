// From the options that say how long to grow to a request.
#pragma once

#include "absl/strings/ascii.h"
#include "clients/cli/arguments.h"
#include "sapwood/v1/scene.pb.h"

namespace sapwood::cli {

template <typename Request>
void SetTime(const TimeArguments& time, Request& request) {
  if (const auto days = time.InDays()) request.set_days(*days);
  request.set_until(time.until);
  if (v1::Season season = {};
      v1::Season_Parse("SEASON_" + absl::AsciiStrToUpper(time.season), &season)) {
    request.set_season(season);
  }
}

}  // namespace sapwood::cli
