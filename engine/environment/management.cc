#include "engine/environment/management.h"

#include "absl/strings/str_cat.h"
#include "absl/time/civil_time.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

absl::StatusOr<int64_t> DayOf(const v1::Application& application, int index,
                              const std::optional<Calendar>& calendar) {
  const std::string name = absl::StrCat("management.applications[", index, "]");
  if (application.has_day() != application.date().empty())
    return absl::InvalidArgumentError(absl::StrCat(name, " needs a date or a day, and not both"));
  if (application.has_day()) return static_cast<int64_t>(std::floor(application.day()));
  absl::CivilDay date;
  if (!absl::ParseCivilTime(application.date(), &date)) {
    return absl::InvalidArgumentError(
        absl::StrCat(name, ".date is ", Quoted(application.date()), "; it must be YYYY-MM-DD"));
  }
  if (!calendar) {
    return absl::InvalidArgumentError(
        "the management has dates, but the world has none; give it a start date (--start-date) or "
        "dated weather, or count in days");
  }
  return date - absl::CivilDay() - calendar->first_day;
}

}  // namespace

absl::StatusOr<Management> Management::Create(v1::Management settings,
                                              const std::optional<Calendar>& calendar) {
  auto& applications = *settings.mutable_applications();
  for (int i = 0; i < applications.size(); ++i) {
    ASSIGN_OR_RETURN(const int64_t day, DayOf(applications[i], i, calendar));
    applications[i].set_day(std::max<int64_t>(day, 0));
    applications[i].clear_date();
  }
  std::stable_sort(applications.pointer_begin(), applications.pointer_end(),
                   [](const auto* a, const auto* b) { return a->day() < b->day(); });
  Management management;
  if (!applications.empty())
    management.settings_ = std::make_shared<const v1::Management>(std::move(settings));
  return management;
}

std::span<const v1::Application* const> Management::On(int64_t day) const {
  if (settings_ == nullptr) return {};
  const std::span all(settings_->applications().data(), settings_->applications_size());
  return std::ranges::equal_range(all, static_cast<double>(day), {}, &v1::Application::day);
}

absl::Status Management::Apply(int64_t day, Land& land) const {
  v1::Fertilise fertilise;
  v1::Irrigate irrigate;
  for (const v1::Application* application : On(day)) {
    fertilise.set_nitrogen_kg_ha(fertilise.nitrogen_kg_ha() + application->nitrogen_kg_ha());
    irrigate.set_millimetres(irrigate.millimetres() + application->water_mm());
  }
  if (fertilise.nitrogen_kg_ha() > 0) RETURN_IF_ERROR(land.Fertilise(fertilise));
  return irrigate.millimetres() > 0 ? land.Irrigate(irrigate) : absl::OkStatus();
}

}  // namespace sapwood
