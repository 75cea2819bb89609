#include "clients/cli/physics_builder.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "clients/cli/edit_builder.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood::cli {
namespace {

absl::StatusOr<double> HoursInDays(const char* flag, double hours) {
  if (hours >= 0 && hours <= 1e6) return hours / 24;
  return absl::InvalidArgumentError(
      absl::StrCat(flag, " is ", hours, "; it must be from 0 to 1e6 hours"));
}

// Reads ID or ID=VALUE into `edit`, and returns the value.
template <typename Edit>
absl::StatusOr<std::string> NamePart(const char* flag, const std::string& text,
                                     const std::function<absl::StatusOr<uint32_t>()>& plant,
                                     Edit& edit) {
  const std::pair<std::string, std::string> parts = absl::StrSplit(text, absl::MaxSplits('=', 1));
  uint32_t id = 0;
  if (!absl::SimpleAtoi(parts.first, &id))
    return absl::InvalidArgumentError(
        absl::StrCat(flag, " is ", Quoted(text), "; it must start with a part's id"));
  ASSIGN_OR_RETURN(const uint32_t plant_id, plant());
  edit.set_plant_id(plant_id);
  edit.set_part_id(id);
  return parts.second;
}

}  // namespace

absl::Status BuildPhases(const AfterArguments& arguments,
                         google::protobuf::RepeatedPtrField<v1::Phase>& phases) {
  if (!arguments.edits.empty()) {
    v1::EditRequest request;
    RETURN_IF_ERROR(AddJsonEdits(arguments.edits, request));
    *phases.Add()->mutable_edits() = request.edits();
  }
  if (arguments.tie) phases.Add()->add_edits()->mutable_tie_stems()->set_spacing_m(*arguments.tie);
  if (arguments.wilt) {
    ASSIGN_OR_RETURN(const double days, HoursInDays("--wilt", *arguments.wilt));
    v1::Phase& phase = *phases.Add();
    phase.add_edits()->mutable_withhold();
    phase.set_days(days);
  }
  if (arguments.rewater) {
    ASSIGN_OR_RETURN(const double days, HoursInDays("--rewater", *arguments.rewater));
    v1::Phase& phase = *phases.Add();
    phase.add_edits()->mutable_water();
    phase.set_days(days);
  }
  if (arguments.seconds) phases.Add()->add_edits()->mutable_set_physics()->set_motion(true);
  if (arguments.wind)
    phases.Add()->add_edits()->mutable_set_wind()->set_speed_m_per_s(*arguments.wind);
  if (arguments.seconds) phases.Add()->set_seconds(*arguments.seconds);
  return absl::OkStatus();
}

absl::Status AddPhysicsEdits(const EditArguments& arguments,
                             const std::function<absl::StatusOr<uint32_t>()>& plant,
                             v1::EditRequest& request) {
  const auto choose_plants = [&arguments](auto* change) {
    change->mutable_plant_ids()->Assign(arguments.plants.begin(), arguments.plants.end());
    return change;
  };
  if (arguments.release) choose_plants(request.add_edits()->mutable_release());
  if (arguments.tie)
    choose_plants(request.add_edits()->mutable_tie_stems())->set_spacing_m(*arguments.tie);
  for (const std::string& text : arguments.pins) {
    v1::Pin& pin = *request.add_edits()->mutable_pin();
    ASSIGN_OR_RETURN(const std::string place, NamePart("--pin", text, plant, pin));
    if (!place.empty()) RETURN_IF_ERROR(ParseVector("--pin", place, *pin.mutable_position()));
  }
  for (const std::string& text : arguments.pulls) {
    v1::Pull& pull = *request.add_edits()->mutable_pull();
    ASSIGN_OR_RETURN(const std::string force, NamePart("--pull", text, plant, pull));
    RETURN_IF_ERROR(ParseVector("--pull's force", force, *pull.mutable_force()));
  }
  for (const std::string& text : arguments.damage) {
    v1::DamageVessel& damage = *request.add_edits()->mutable_damage_vessel();
    ASSIGN_OR_RETURN(const std::string factor, NamePart("--damage", text, plant, damage));
    if (factor.empty()) continue;
    ASSIGN_OR_RETURN(const std::vector<double> value, ParseNumbers("--damage", factor, "FACTOR"));
    damage.set_resistance_factor(value[0]);
  }
  if (arguments.wind) request.add_edits()->mutable_set_wind()->set_speed_m_per_s(*arguments.wind);
  if (arguments.withhold) choose_plants(request.add_edits()->mutable_withhold());
  if (arguments.water) choose_plants(request.add_edits()->mutable_water());
  return absl::OkStatus();
}

}  // namespace sapwood::cli
