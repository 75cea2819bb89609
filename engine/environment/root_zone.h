#pragma once

#include <vector>

#include "engine/environment/land.h"

namespace sapwood {

// Where the roots of one plant are.
struct RootZone {
  struct Cell {
    Land::Spot spot;
    float share;  // Of the roots that take up water. The shares add up to 1.
  };

  std::vector<Cell> cells;
  float drawn_length = 0;  // Metres.
};

}  // namespace sapwood
