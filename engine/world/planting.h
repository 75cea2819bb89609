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
  // Plants stand on the surface of `soil`, which the world has or is about to get.
  Planter(WorldState& world, const v1::Soil& soil)
      : world_(world),
        budget_(world.Budget()),
        slope_{static_cast<float>(soil.slope_x()), static_cast<float>(soil.slope_y()), 0} {}

  // `planting` has passed Validate.
  absl::Status Add(v1::Planting planting);

 private:
  absl::StatusOr<SharedSpecies> FindSpecies(const std::string& name, const Overrides& overrides);
  absl::Status CheckRoomFor(uint64_t plants) const;
  absl::Status Sow(const v1::Planting& planting);
  absl::Status Import(const v1::Planting& planting);
  absl::Status ImportXml(XmlInput& input, const v1::Planting& planting);
  absl::Status ImportRsml(XmlInput& input, const v1::Planting& planting);
  absl::Status ImportTable(const v1::Planting& planting);
  Vec3 OnSurface(Vec3 position) const { return position + UnitZ() * Dot(slope_, position); }
  absl::StatusOr<std::vector<SharedSpecies>> ReadXmlSpecies(XmlInput& input,
                                                            const v1::Planting& planting);

  WorldState& world_;
  PartBudget budget_;
  Vec3 slope_;
  bool lacks_supports_ = world_.obstacles.list().empty();
  std::map<std::string, SharedSpecies> found_;
};

}  // namespace sapwood
