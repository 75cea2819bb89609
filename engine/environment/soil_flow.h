#pragma once

#include <memory>

#include "engine/environment/soil_grid.h"

namespace sapwood {

// Steps the flow within a grid whose borders are closed, or whose sides wrap. The back ends run the
// same kernels, each in the order that suits it.
class SoilFlow {
 public:
  // Borrows the grid and the cells, which lie where kernels run.
  static std::unique_ptr<SoilFlow> Over(const SoilGrid& grid, const SoilCells& cells);
  virtual ~SoilFlow() = default;

  // `hours` is at most the grid's stable step.
  virtual void Step(float hours) = 0;
};

}  // namespace sapwood
