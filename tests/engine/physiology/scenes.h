// Scenes for the tests of living plants, as JSON.
#pragma once

#include <string>

#include "sapwood/v1/plant.pb.h"
#include "tests/engine/world/fixture.h"

namespace sapwood::testing {

// `planting` and `extra` are more of the planting and of the scene, starting with a comma.
std::string SceneOf(const std::string& species, const std::string& planting = "",
                    const std::string& extra = "");
std::string FieldOf(const std::string& species, double density, const std::string& planting = "",
                    const std::string& extra = "");

// More of a scene: the latitude, and a repeating year that starts on `first_date`. Its monthly
// means run from 2 to 18 degrees, with warm and cold spells.
std::string TemperateWeather(double latitude, const std::string& first_date);

World SteppedUntil(const World& world, const std::string& date);
v1::PlantDetail Brief(const World& world, uint32_t plant = 1);

}  // namespace sapwood::testing
