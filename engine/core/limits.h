#pragma once

#include <cstdint>

namespace sapwood {

// Budgets on what input can make the engine build. Each is checked before the memory is taken.
struct Limits {
  int64_t max_plants = 100'000;
  int64_t max_nodes = 8'000'000;  // Segments and organs of all the plants of a world.
  int64_t max_obstacle_triangles = 2'000'000;
  int64_t max_triangles = 100'000'000;  // Of one baked mesh.
  int64_t max_pixels = int64_t{8192} * 8192;
  double max_step_days = 365'000;
  int64_t max_soil_cells = 16'777'216;
};

}  // namespace sapwood
