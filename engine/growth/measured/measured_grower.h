// A plant from a table. It keeps its shape: it wilts, bends and can be pruned, but does not grow.
#pragma once

#include "engine/formats/measured_plant.h"
#include "engine/growth/grower.h"

namespace sapwood {

namespace v1 {
class Species;
}

namespace measured {

std::shared_ptr<const GrowthModel> CreateModel();
std::unique_ptr<Grower> CreateGrower();

// `look` with the measured model in place of its own, and with a leaf, a flower and a fruit.
v1::Species MeasuredSpecies(v1::Species look);

// Each part ends where it was measured to, and starts at the nearest point of its parent's axis.
PlantGraph BuildGraph(const MeasuredPlant& plant, const v1::Species& species, Vec3 origin);

}  // namespace measured
}  // namespace sapwood
