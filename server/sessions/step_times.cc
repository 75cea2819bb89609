#include "server/sessions/step_times.h"

#include "absl/strings/strip.h"
#include "engine/world/plant.h"
#include "engine/world/world.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {
namespace {

std::string ModelOf(const World& world) {
  if (world.plants().empty()) return "none";
  const auto model = world.plants().front()->species()->proto().model_case();
  for (const auto& plant : world.plants()) {
    if (plant->species()->proto().model_case() != model) return "mixed";
  }
  const auto* field = v1::Species::descriptor()->FindFieldByNumber(model);
  return field != nullptr ? std::string(absl::StripSuffix(field->name(), "_model")) : "none";
}

}  // namespace

void StepTimes::AddGrowth(const World& world, double seconds, double days) {
  Add(ModelOf(world), {seconds, days * static_cast<double>(world.plants().size())});
}

void StepTimes::AddMotion(double seconds) { Add("motion", {seconds, 0}); }

std::map<std::string, StepTimes::Total> StepTimes::totals() const {
  const std::lock_guard lock(mutex_);
  return totals_;
}

void StepTimes::Add(const std::string& model, const Total& amount) {
  const std::lock_guard lock(mutex_);
  Total& total = totals_[model];
  total.seconds += amount.seconds;
  total.plant_days += amount.plant_days;
}

}  // namespace sapwood
