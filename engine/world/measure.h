// Plants as numbers. They are settled.
#pragma once

#include "engine/world/plant.h"
#include "sapwood/v1/plant.pb.h"

namespace sapwood {

v1::Measures MeasurePlants(std::span<const std::shared_ptr<const Plant>> plants, int64_t hour);
physiology::Masses Weigh(const Plant& plant, int64_t hour, bool each_part);
v1::Stage StageOf(const Plant& plant, int64_t hour);

}  // namespace sapwood
