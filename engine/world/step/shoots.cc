// Growers make the changes of structure that are due.
#include "engine/world/step/stages.h"

namespace sapwood {

const Foliage& FoliageKeeper::Update(const Plants& plants) {
  if (!foliage_ || std::ranges::any_of(seen_, [](const Seen& seen) {
        return seen.epoch != seen.grower->foliage_epoch();
      })) {
    float leaf_length = 0.01F;
    seen_.clear();
    for (const auto& plant : plants) {
      leaf_length = Max(leaf_length, plant->species()->model->LeafLength());
      if (const auto* grower = plant->grower().As<Avoidable>())
        seen_.push_back({plant.get(), grower, 0, grower->foliage_epoch()});
    }
    foliage_.emplace(leaf_length);
  }
  for (Seen& seen : seen_) {
    const PartId first = std::exchange(seen.next_id, seen.plant->grown.next_part_id);
    if (first != seen.next_id) seen.grower->AddFoliage(first, *foliage_);
  }
  return *foliage_;
}

absl::Status GrowShoots(Step& step, int64_t hour) {
  const std::vector<Plant*> due = step.Those([hour](const Plant& plant) {
    return plant.grower().NextEvent() <= plant.clock.At(hour) && !plant.IsSown();
  });
  if (due.empty()) return absl::OkStatus();
  const Foliage* foliage = step.world.avoidance ? &step.foliage.Update(step.plants) : nullptr;
  return InParallel(due.size(), [&](size_t i) {
    Plant& plant = *due[i];
    Surroundings around = step.world.Around(step.budget, plant);
    if (step.world.avoidance) around.avoidance = &*step.world.avoidance;
    around.foliage = foliage;
    return plant.grower().Advance(plant.clock.At(hour), plant.grown, around);
  });
}

}  // namespace sapwood
