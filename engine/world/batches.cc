// Water and rods for many plants. On the CPU each plant goes through every stage by itself, while
// it is in the cache. For a device, a batch of plants goes through each stage together.
#include "engine/physics/rod_batch.h"
#include "engine/world/sway.h"
#include "engine/world/world_state.h"

namespace sapwood {
namespace {

constexpr size_t kLargestBatch = 4096;

using Batch = std::span<Plant* const>;

template <typename Work>
void InBatches(Batch plants, bool on_device, const Work& work) {
  if (!on_device) return ParallelFor(plants.size(), [&](size_t i) { work(plants.subspan(i, 1)); });
  for (size_t first = 0; first < plants.size(); first += kLargestBatch)
    work(plants.subspan(first, std::min(kLargestBatch, plants.size() - first)));
}

struct Watered {
  std::optional<Anatomy> anatomy;
  WaterCourse course;
};

std::vector<Watered> AdvanceTo(int64_t hour, Batch batch, bool on_device) {
  std::vector<Watered> all(batch.size());
  std::vector<WaterSpan*> spans(batch.size());
  ParallelFor(batch.size(), [&](size_t i) {
    auto& [anatomy, course] = all[i];
    course =
        PhysicsOf(*batch[i]).hydration.CourseTo(anatomy.emplace(Dissect(*batch[i], hour)), hour);
    spans[i] = &course.span;
    if (!on_device) course.Advance();
  });
  if (on_device) AdvanceWaterOnDevice(spans);
  return all;
}

}  // namespace

// By the world's size and not the batch's, so that it does not depend on how time is cut.
bool WorldState::SolvesOnDevice() const {
  return ActiveDevice() != nullptr && plants.size() >= ActiveDevice()->least_batch();
}

void WorldState::TurnWater(Batch chosen, int64_t at_hour) const {
  InBatches(chosen, SolvesOnDevice(), [&](Batch batch) {
    ParallelFor(batch.size(), [&](size_t i) { batch[i]->SettleShoots(at_hour); });
    const std::vector<Watered> all = AdvanceTo(at_hour, batch, SolvesOnDevice());
    ParallelFor(batch.size(), [&](size_t i) {
      sapwood::TurnWater(*batch[i], *all[i].anatomy, all[i].course, at_hour);
    });
  });
}

std::vector<std::unique_ptr<Sway>> WorldState::BeginSways(Batch chosen, int64_t at_hour) const {
  std::vector<Watered> all = AdvanceTo(at_hour, chosen, SolvesOnDevice());
  std::vector<std::unique_ptr<Sway>> sways(chosen.size());
  std::vector<Rods*> to_relax(chosen.size());
  ParallelFor(chosen.size(), [&](size_t i) {
    const Posture& posture = PhysicsOf(*chosen[i]).posture;
    const PhysicsContext context = ContextOf(*chosen[i]);
    Anatomy& anatomy = *all[i].anatomy;
    Wetness wetness = std::exchange(all[i].course, {}).End(anatomy);
    const auto* supple = chosen[i]->grower().As<Supple>();
    Rods rods =
        posture.Begin(anatomy, wetness, context,
                      supple != nullptr ? supple->particles() : std::span<const Particle>());
    sways[i] = std::make_unique<Sway>(
        Sway{std::move(anatomy), std::move(wetness), std::move(rods), context.in_motion});
    if (posture.Resumes(context)) return;
    if (BendsOnDevice()) {
      to_relax[i] = &sways[i]->rods;
    } else {
      sways[i]->rods.Relax();
    }
  });
  if (std::erase(to_relax, nullptr) < chosen.size()) {
    RodBatch rods(std::move(to_relax));
    rods.Relax();
    rods.Fetch();
  }
  return sways;
}

void WorldState::Pose(Batch chosen, int64_t at_hour) const {
  std::vector<Plant*> bending(chosen.size());
  ParallelFor(chosen.size(), [&](size_t i) {
    if (Unpose(*chosen[i], at_hour, ContextOf(*chosen[i]))) bending[i] = chosen[i];
  });
  std::erase(bending, nullptr);
  InBatches(bending, SolvesOnDevice(), [&](Batch batch) {
    const std::vector<std::unique_ptr<Sway>> sways = BeginSways(batch, at_hour);
    ParallelFor(batch.size(), [&](size_t i) { EndSway(*batch[i], *sways[i]); });
  });
}

}  // namespace sapwood
