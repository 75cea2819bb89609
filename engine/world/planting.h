#pragma once

#include <map>
#include <string>

#include "engine/world/world_state.h"

namespace sapwood {

class XmlInput;

// Puts plants into a world. One planter shares a species between all its plantings that have the
// same name and overrides.
class Planter {
 public:
  explicit Planter(WorldState& world) : world_(world), budget_(world.Budget()) {}

  // `planting` has passed Validate.
  absl::Status Add(v1::Planting planting);

 private:
  absl::StatusOr<SharedSpecies> FindSpecies(const std::string& name, const Overrides& overrides);
  absl::Status CheckRoomFor(uint64_t plants) const;
  absl::Status Sow(const v1::Planting& planting);
  absl::Status Import(const v1::Planting& planting);
  absl::Status ImportXml(const v1::Planting& planting);
  absl::StatusOr<std::vector<SharedSpecies>> ReadXmlSpecies(XmlInput& input,
                                                            const v1::Planting& planting);

  WorldState& world_;
  PartBudget budget_;
  std::map<std::string, SharedSpecies> found_;
};

}  // namespace sapwood
