// A plant's water and pose. Growth never sees either: it works on the grown shape.
#include "engine/world/plant_physics.h"

#include "engine/physics/particles.h"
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

const PlantPhysics& Plant::physics() const {
  static const PlantPhysics untouched;
  return physics_ ? *physics_ : untouched;
}

PlantPhysics& Plant::ChangePhysics() {
  auto copy =
      physics_ ? std::make_shared<PlantPhysics>(*physics_) : std::make_shared<PlantPhysics>();
  physics_ = copy;
  return *copy;
}

bool Plant::IsWaterChanging() const { return physics_ && physics_->hydration.IsChanging(); }
bool Plant::IsWaterWithheld() const { return physics_ && physics_->hydration.withheld(); }

void Plant::TurnWater(const Anatomy& anatomy, const WaterCourse& course, int64_t hour) {
  if (!ChangePhysics().hydration.Turn(anatomy, course, hour)) Die(hour);
}

void Plant::SupplyWater(int64_t hour, float supply, bool gradually) {
  const float before = physics_ ? physics_->hydration.supply() : 1;
  if (supply == before) return;
  Hydration& hydration = ChangePhysics().hydration;
  if (gradually || hydration.IsChanging()) {
    SettleShoots(hour);
    hydration.Mark(Dissect(hour), hour);
  }
  hydration.SetSupply(supply);
}

bool Plant::Unpose(int64_t hour, const PhysicsContext& context) {
  posed_ = nullptr;
  if (graph_.nodes.size() == 0) return false;
  if (context.in_motion && is_climber()) {
    ShowWater(hour, /*set_turgor=*/true);
    return false;
  }
  return context.on || !physics().hydration.IsUntroubled();
}

void Plant::EndSway(Sway& sway) {
  PlantPhysics& physics = ChangePhysics();
  physics.posture.End(sway.anatomy, sway.rods, sway.in_motion);
  sway.rods.KeepClear();
  PlantGraph posed = PosedGraph(sway.anatomy, sway.wetness, sway.rods.pose(), sway.rods.loads());
  std::fill(posed.nodes.water.begin() + sway.anatomy.segments, posed.nodes.water.end(),
            physics.hydration.supply());
  posed_ = std::make_shared<const PlantGraph>(std::move(posed));
}

Vine Plant::AsVine(int64_t hour, float ground) {
  Vine vine{graph_,
            grower_->mutable_particles(),
            species_->proto().climber_model(),
            species_->compiled->organ_sizes,
            static_cast<float>(DevelopmentAt(hour)),
            ground};
  if (physics_) physics_->posture.AddHolds(vine);
  return vine;
}

void Plant::ShowWater(int64_t hour, bool set_turgor) {
  posed_ = nullptr;
  const std::span<Particle> particles = grower_->mutable_particles();
  if (!physics_ || physics_->hydration.IsUntroubled()) {
    for (size_t row = 0; set_turgor && row < particles.size(); ++row) particles[row].turgor = 1;
    return;
  }
  const Anatomy anatomy = Dissect(hour);
  const Wetness wetness = physics_->hydration.At(anatomy, hour);
  for (size_t row = 0; set_turgor && row < particles.size(); ++row)
    particles[row].turgor = Min(1, anatomy.TissueOf(row).Stiffness(wetness.fullness[row]));
  posed_ = std::make_shared<const PlantGraph>(WetGraph(anatomy, wetness));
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
