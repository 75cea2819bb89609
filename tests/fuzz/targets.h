// What the fuzz targets share.
#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "engine/world/world.h"

namespace sapwood::fuzz {

// Small, so that no input takes long.
inline constexpr Limits kLimits = {.max_plants = 8,
                                   .max_nodes = 20'000,
                                   .max_obstacle_triangles = 2000,
                                   .max_triangles = 100'000,
                                   .max_pixels = 1024,
                                   .max_step_days = 40,
                                   .max_soil_cells = 8000};

// Aborts, and so keeps the input, unless `status` is OK.
void Require(const absl::Status& status, const char* what);

// A world that was accepted must save, load to the same bytes, measure, export and step.
void Exercise(World world);

void FuzzEdits(std::string_view bytes);

}  // namespace sapwood::fuzz
