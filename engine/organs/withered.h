// How what is green turns to straw as a plant dies standing. Only colour and shine change.
#pragma once

#include <memory>

#include "engine/organs/organ_form.h"
#include "engine/plant/scene_view.h"

namespace sapwood {

// Levels run from 0, which changes nothing, to this.
inline constexpr int kFullyWithered = 4;

// That of a plant's stems, and of one of its organs. A leaf dries only once it has yellowed.
int WitherLevel(const PlantView& plant);
int WitherLevel(const PlantView& plant, size_t organ_row);

Textures Withered(Textures textures, int level);
float WitheredRoughness(float roughness, int level);
std::unique_ptr<OrganForm> MakeWithered(std::shared_ptr<const OrganForm> form, int level);

}  // namespace sapwood
