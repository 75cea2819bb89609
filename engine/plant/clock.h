// A plant's own time. Growers count days of development, which pass at `pace` for each day of the
// calendar. Hours are the world's. Field names are those in the store.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

namespace sapwood {

// The tick of the calendar clock.
inline constexpr int kHoursPerDay = 24;

struct PlantClock {
  int64_t paced_since = 0;
  double development = 0;  // At that hour.
  float pace = 1;

  double At(int64_t hour) const {
    return development + static_cast<double>(hour - paced_since) / kHoursPerDay * pace;
  }

  // The first hour at which it has developed this far, at its present pace; the end of time if
  // never.
  int64_t HourOf(double days) const {
    const double hours = (days - development) * kHoursPerDay / pace;
    if (pace == 0 || hours > 1e12) return std::numeric_limits<int64_t>::max();
    int64_t hour = paced_since + static_cast<int64_t>(std::max(hours - 1, 0.0));
    while (At(hour) < days) ++hour;
    return hour;
  }

  void SetPace(int64_t hour, float new_pace) {
    if (new_pace != pace) *this = {hour, At(hour), new_pace};
  }

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("paced_since", &PlantClock::paced_since);
    visit("development", &PlantClock::development);
    visit("pace", &PlantClock::pace);
  }
};

}  // namespace sapwood
