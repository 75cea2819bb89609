// What is done to a plant's water and pose.
#pragma once

#include "engine/world/plant.h"

namespace sapwood {

struct Anatomy;
struct PhysicsContext;
struct Sway;
struct Vine;
struct WaterCourse;

const PlantPhysics& PhysicsOf(const Plant& plant);
// Gives the plant a copy of its own.
PlantPhysics& ChangePhysics(Plant& plant);
// Valid while the plant is unchanged.
Anatomy Dissect(const Plant& plant, int64_t hour);

bool IsWaterChanging(const Plant& plant);
bool IsWaterWithheld(const Plant& plant);
// How far its stomata are closed.
float WaterStress(const Plant& plant);
// At each sunrise and sunset while its water is changing.
void TurnWater(Plant& plant, const Anatomy& anatomy, const WaterCourse& course, int64_t hour);
// `draw` is as Hydration::SetDraw takes it. Unless `gradually`, the plant's water follows at once.
void SupplyWater(Plant& plant, int64_t hour, physiology::ShootWater water, float draw,
                 bool gradually);
// The share of its usual flow that its vessels can carry.
float OpenVessels(Plant& plant, int64_t hour);

// Drops its pose. Returns whether it needs rods for a new one.
bool Unpose(Plant& plant, int64_t hour, const PhysicsContext& context);
void EndSway(Plant& plant, Sway& sway);

// In motion, a supple plant is particles and any other rods.
inline bool IsSupple(const Plant& plant) { return plant.grower().As<Supple>() != nullptr; }
// These two take a supple plant. The vine borrows it.
Vine AsVine(Plant& plant, int64_t hour, float ground);
void ShowWater(Plant& plant, int64_t hour, bool set_turgor);

void SavePhysics(const Plant& plant, storage::v1::PlantBlob& blob);
absl::Status LoadPhysics(const storage::v1::PlantBlob& blob, int64_t hour, Plant& plant);
size_t PhysicsBytes(const Plant& plant);

}  // namespace sapwood
