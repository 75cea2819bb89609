#include "server/sessions/records.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {

void DescribeWorld(const World& world, v1::Session& session) {
  constexpr int kMostSpeciesNamed = 32;
  session.set_age_days(world.age_days());
  session.set_mature_age_days(world.mature_age_days());
  DescribeSetting(world, session);
  session.set_has_soil(world.has_soil());
  session.set_in_motion(world.in_motion());
  session.set_motion_seconds(world.motion_seconds());
  session.set_water_withheld(world.water_withheld());
  session.clear_wind();
  if (world.wind() != nullptr) *session.mutable_wind() = *world.wind();
  *session.mutable_sun() = world.sun();
  *session.mutable_measures() = world.Measure();
  session.clear_species();
  for (const PlantView& plant : world.View().plants) {
    if (session.species_size() == kMostSpeciesNamed) break;
    const std::string& name = plant.species->name();
    if (std::ranges::count(session.species(), name) == 0) session.add_species(name);
  }
}

bool LacksMasses(const v1::Session& session) {
  const v1::Measures& measures = session.measures();
  return !session.living() && measures.plants() > 0 && measures.living_plants() == 0 &&
         measures.shoot_kg() == 0;
}

void AdvanceRevision(const World& world, SessionRecord& record) {
  v1::Session& session = *record.mutable_session();
  session.set_revision(session.revision() + 1);
  session.set_undo_depth(record.history_size() - 1);
  DescribeWorld(world, session);
  const std::chrono::nanoseconds now = std::chrono::system_clock::now().time_since_epoch();
  session.mutable_update_time()->set_seconds(now.count() / 1'000'000'000);
  session.mutable_update_time()->set_nanos(static_cast<int32_t>(now.count() % 1'000'000'000));
  if (!session.has_create_time()) *session.mutable_create_time() = session.update_time();
}

void PushHistory(const World& world, const std::string& change, size_t history_limit,
                 SessionRecord& record) {
  v1::HistoryEntry& entry = *record.add_history();
  entry.set_revision(record.session().revision() + 1);
  entry.set_age_days(world.age_days());
  entry.set_change(change);
  const int excess = record.history_size() - static_cast<int>(history_limit);
  if (excess > 0) record.mutable_history()->DeleteSubrange(0, excess);
  AdvanceRevision(world, record);
}

absl::Status CheckSessionName(const std::string& name) {
  constexpr size_t kLongest = 200;
  if (name.size() <= kLongest) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("name has ", name.size(), " bytes; the most allowed is ", kLongest));
}

}  // namespace sapwood
