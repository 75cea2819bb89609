// A plant's water and pose. Growth never sees either: it works on the grown shape.
#include "engine/world/plant_physics.h"

#include "engine/plant/graph_storage.h"
#include "engine/world/plant.h"

namespace sapwood {

Anatomy Plant::Dissect(int64_t hour) const {
  const std::vector<PartId>& ids = graph_.nodes.id;
  const size_t segments =
      roots_ ? std::ranges::lower_bound(ids, rhizomorph::kFirstRootId) - ids.begin() : ids.size();
  return {graph_, segments, species_->proto(), species_->compiled->organ_sizes,
          DevelopmentAt(hour)};
}

PlantPhysics& Plant::ChangePhysics() {
  auto copy =
      physics_ ? std::make_shared<PlantPhysics>(*physics_) : std::make_shared<PlantPhysics>();
  physics_ = copy;
  return *copy;
}

bool Plant::IsWaterChanging() const { return physics_ && physics_->hydration.IsChanging(); }
bool Plant::IsWaterWithheld() const { return physics_ && physics_->hydration.withheld(); }

void Plant::TurnWater(int64_t hour) {
  grower_->Settle(DevelopmentAt(hour), graph_);
  if (!ChangePhysics().hydration.Turn(Dissect(hour), hour)) Die(hour);
}

void Plant::SupplyWater(int64_t hour, float supply, bool gradually) {
  const float before = physics_ ? physics_->hydration.supply() : 1;
  if (supply == before) return;
  Hydration& hydration = ChangePhysics().hydration;
  if (gradually || hydration.IsChanging()) {
    grower_->Settle(DevelopmentAt(hour), graph_);
    hydration.Mark(Dissect(hour), hour);
  }
  hydration.SetSupply(supply);
}

void Plant::Pose(int64_t hour, const PhysicsContext& context, int64_t ticks) {
  posed_ = nullptr;
  if (graph_.nodes.size() == 0) return;
  if (!context.on && (!physics_ || physics_->hydration.IsUntroubled())) return;
  PlantPhysics& physics = ChangePhysics();
  const Anatomy anatomy = Dissect(hour);
  PlantGraph posed =
      physics.posture.Pose(anatomy, physics.hydration.At(anatomy, hour), context, ticks);
  std::fill(posed.nodes.water.begin() + anatomy.segments, posed.nodes.water.end(),
            physics.hydration.supply());
  posed_ = std::make_shared<const PlantGraph>(std::move(posed));
}

void Plant::SavePhysics(PlantBlob& blob) const {
  if (physics_) {
    physics_->hydration.Save(blob);
    physics_->posture.Save(blob);
  }
  if (posed_) SavePose(*posed_, blob);
}

absl::Status Plant::LoadPhysics(const PlantBlob& blob, int64_t hour) {
  PlantPhysics& physics = ChangePhysics();
  RETURN_IF_ERROR(physics.hydration.Load(blob, hour));
  RETURN_IF_ERROR(physics.posture.Load(blob));
  ASSIGN_OR_RETURN(posed_, LoadPose(blob, graph_));
  return absl::OkStatus();
}

size_t Plant::PhysicsBytes() const {
  return physics_ ? physics_->hydration.ByteSize() + physics_->posture.ByteSize() : 0;
}

}  // namespace sapwood
