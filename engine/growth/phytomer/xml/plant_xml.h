// Plant XML as Helios writes and reads it, with Sapwood's additions. docs/plant-xml.md has the
// format.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "engine/formats/xml_input.h"
#include "engine/growth/phytomer/phytomer_grower.h"

namespace sapwood::phytomer {

// The version of Sapwood's additions.
inline constexpr int kXmlFormat = 1;

struct XmlPlant {
  const PhytomerGrower* grower;
  const PlantGraph* graph;
  double age_days;
};

std::string WritePlantXml(std::span<const XmlPlant> plants);

struct ImportedPlant {
  PlantGraph graph;
  std::unique_ptr<Grower> grower;
  double age_days = 0;
};

// Reads one <plant_instance> and moves it by `offset`. `random` drives its further growth, unless
// the file has the plant's own stream.
absl::StatusOr<ImportedPlant> ReadPlantXml(XmlInput& input, pugi::xml_node instance,
                                           const PhytomerModel& model, Vec3 offset, Random random,
                                           const Surroundings& around);

}  // namespace sapwood::phytomer
