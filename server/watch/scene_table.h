// A world as a watcher holds it. A table refers to no plant, so old ones are cheap to keep.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "engine/world/world.h"
#include "sapwood/v1/frame.pb.h"
#include "server/watch/looks.h"
#include "server/watch/rows.h"

namespace sapwood {

struct PlantTable {
  uint32_t id = 0;
  std::weak_ptr<const Plant> source;
  std::shared_ptr<const SpeciesLooks> looks;
  std::vector<SegmentRow> segments;  // In order of id, as are the organs.
  std::vector<OrganRow> organs;
  std::vector<LitOrganRow> lit_organs;  // In place of `organs`, in a table with light.
  std::string digest;
  std::vector<LookSource> ailing_looks;  // Those that its rows have.
};

struct ObstacleTable {
  std::vector<ObstacleView> sources;
  std::vector<v1::ObstacleMesh> meshes;  // Each well under a message's size.
  std::string digest;
};

struct SceneTable {
  // What has not changed since `previous`, which may be null, is shared with it. Both have light,
  // which takes time to trace, or neither.
  static std::shared_ptr<const SceneTable> Of(const World& world, bool with_light,
                                              const SceneTable* previous);

  std::vector<std::shared_ptr<const PlantTable>> plants;  // In order of id.
  std::shared_ptr<const ObstacleTable> obstacles;
  std::map<uint32_t, LookSource> looks;  // By id.
  std::string token;                     // A hash of all the above.
  size_t row_bytes = 0;
  bool with_light = false;
};

}  // namespace sapwood
