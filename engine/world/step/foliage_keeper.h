#pragma once

#include "engine/world/plant.h"

namespace sapwood {

using Plants = std::vector<std::shared_ptr<Plant>>;

// Keeps the index of leaves equal to what the plants hold at the start of each hour, whenever the
// step began.
class FoliageKeeper {
 public:
  // Takes the same plants each time.
  const Foliage& Update(const Plants& plants);

 private:
  struct Seen {
    const Plant* plant;
    const Avoidable* grower;
    PartId next_id = 0;
    uint64_t epoch = 0;
  };

  std::optional<Foliage> foliage_;
  std::vector<Seen> seen_;
};

}  // namespace sapwood
