#include "engine/world/step/stages.h"

#include "proto/schema/status_macros.h"

namespace sapwood {

Step::Step(const WorldState& before)
    : world(before),
      budget(before.Budget()),
      plants(before.plants.size()),
      light_age_days(before.light_age_days) {
  ParallelFor(plants.size(), [&](size_t i) {
    plants[i] = std::make_shared<Plant>(*world.plants[i]);
    plants[i]->Unsettle();
  });
  for (size_t i = 0; i < plants.size(); ++i) {
    if (auto* seeker = plants[i]->grower().As<LightSeeker>()) seekers.emplace_back(i, seeker);
  }
}

absl::Status InParallel(size_t count, const std::function<absl::Status(size_t)>& task) {
  std::vector<absl::Status> results(count);
  ParallelFor(count, [&](size_t i) { results[i] = task(i); });
  for (const absl::Status& result : results) RETURN_IF_ERROR(result);
  return absl::OkStatus();
}

}  // namespace sapwood
