// A plant's water and pose. Growth never sees either: it works on the grown shape.
#include "engine/world/plant_physics.h"

#include "engine/physics/particles.h"
#include "engine/plant/graph_storage.h"
#include "engine/world/plant_life.h"
#include "engine/world/sway.h"

namespace sapwood {
namespace {

constexpr float kWithheldStomata = 0.1F;

}  // namespace

Anatomy Dissect(const Plant& plant, int64_t hour) {
  const physiology::Body body = BodyOf(plant, plant.grown, hour);
  return {plant.grown, body.segments, plant.species()->proto(), body.sizes, body.development};
}

const PlantPhysics& PhysicsOf(const Plant& plant) {
  static const PlantPhysics untouched;
  return plant.physics ? *plant.physics : untouched;
}

PlantPhysics& ChangePhysics(Plant& plant) {
  auto copy = plant.physics ? std::make_shared<PlantPhysics>(*plant.physics)
                            : std::make_shared<PlantPhysics>();
  plant.physics = copy;
  return *copy;
}

bool IsWaterChanging(const Plant& plant) {
  return plant.physics && plant.physics->hydration.IsChanging();
}
bool IsWaterWithheld(const Plant& plant) {
  return plant.physics && plant.physics->hydration.withheld();
}

float WaterStress(const Plant& plant) {
  return IsWaterWithheld(plant) ? 1 - kWithheldStomata : 1 - plant.thirst.stomata;
}

void TurnWater(Plant& plant, const Anatomy& anatomy, const WaterCourse& course, int64_t hour) {
  if (!ChangePhysics(plant).hydration.Turn(anatomy, course, hour)) plant.Die(hour);
}

void SupplyWater(Plant& plant, int64_t hour, physiology::ShootWater water, float draw,
                 bool gradually) {
  // A watered plant on whole roots lacks this much at noon, and stands as it grew. Counting in
  // steps leaves its water at rest in a soil that barely changes.
  const float usual_lack = 0.03F * SmoothStep(0.5F, 1, plant.thirst.fine_roots);
  const auto felt = [usual_lack](float level) {
    return Min(roundf(200 * (level + usual_lack * SmoothStep(0.85F, 0.96F, level))) / 200, 1);
  };
  const float by_day = water.noon > 0 ? felt(water.noon) : 0;
  const float by_night = water.noon > 0 ? felt(water.night) : 0;
  if (PhysicsOf(plant).hydration.HasSupply(by_day, by_night)) return;
  Hydration& hydration = ChangePhysics(plant).hydration;
  if (gradually || hydration.IsChanging()) {
    if (!gradually) plant.SettleShoots(hour);
    hydration.Mark(Dissect(plant, hour), hour);
  }
  hydration.SetSupply(by_day, by_night);
  if (!hydration.withheld()) hydration.SetDraw(draw);
}

float OpenVessels(Plant& plant, int64_t hour) {
  if (!PhysicsOf(plant).hydration.IsDamaged()) return 1;
  // The graph of a plant that holds its roots is settled.
  if (plant.grown.nodes.size() == BodyOf(plant, plant.grown, hour).segments)
    plant.SettleShoots(hour);
  return plant.physics->hydration.OpenShare(Dissect(plant, hour));
}

bool Unpose(Plant& plant, int64_t hour, const PhysicsContext& context) {
  plant.posed = nullptr;
  if (plant.grown.nodes.size() == 0) return false;
  if (context.in_motion && IsSupple(plant)) {
    ShowWater(plant, hour, /*set_turgor=*/true);
    return false;
  }
  return context.on || !PhysicsOf(plant).hydration.IsUntroubled();
}

void EndSway(Plant& plant, Sway& sway) {
  PlantPhysics& physics = ChangePhysics(plant);
  physics.posture.End(sway.anatomy, sway.rods, sway.in_motion);
  sway.rods.KeepClear();
  PlantGraph posed = PosedGraph(sway.anatomy, sway.wetness, sway.rods.pose(), sway.rods.loads());
  std::fill(posed.nodes.water.begin() + sway.anatomy.segments, posed.nodes.water.end(),
            physics.hydration.SupplyAt(0));
  plant.posed = std::make_shared<const PlantGraph>(std::move(posed));
}

Vine AsVine(Plant& plant, int64_t hour, float ground) {
  Vine vine{plant.grown,
            plant.grower().As<Supple>()->mutable_particles(),
            plant.species()->proto().climber_model(),
            plant.species()->compiled->organ_sizes,
            static_cast<float>(plant.clock.At(hour)),
            ground};
  if (plant.physics) plant.physics->posture.AddHolds(vine);
  return vine;
}

void ShowWater(Plant& plant, int64_t hour, bool set_turgor) {
  plant.posed = nullptr;
  const std::span<Particle> particles = plant.grower().As<Supple>()->mutable_particles();
  if (!plant.physics || plant.physics->hydration.IsUntroubled()) {
    for (size_t row = 0; set_turgor && row < particles.size(); ++row) particles[row].turgor = 1;
    return;
  }
  const Anatomy anatomy = Dissect(plant, hour);
  const Wetness wetness = plant.physics->hydration.At(anatomy, hour);
  for (size_t row = 0; set_turgor && row < particles.size(); ++row)
    particles[row].turgor = Min(1, anatomy.TissueOf(row).Stiffness(wetness.fullness[row]));
  plant.posed = std::make_shared<const PlantGraph>(WetGraph(anatomy, wetness));
}

void SavePhysics(const Plant& plant, PlantBlob& blob) {
  if (plant.physics) {
    plant.physics->hydration.Save(blob);
    plant.physics->posture.Save(blob);
  }
  if (plant.posed) SavePose(*plant.posed, blob);
}

absl::Status LoadPhysics(const PlantBlob& blob, int64_t hour, Plant& plant) {
  PlantPhysics& physics = ChangePhysics(plant);
  RETURN_IF_ERROR(physics.hydration.Load(blob, hour));
  RETURN_IF_ERROR(physics.posture.Load(blob));
  ASSIGN_OR_RETURN(plant.posed, LoadPose(blob, plant.grown));
  return absl::OkStatus();
}

size_t PhysicsBytes(const Plant& plant) {
  return plant.physics ? plant.physics->hydration.ByteSize() + plant.physics->posture.ByteSize()
                       : 0;
}

}  // namespace sapwood
