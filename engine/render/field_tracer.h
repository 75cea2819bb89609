// Traces a field as an endless crop. It holds one plot, and a ray that leaves one side enters the
// other, so the copies cost no memory.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "engine/render/tracer.h"

namespace sapwood {

// `model` has a plot; the rest is as for ModelTracer. Labels have the plant ids of its Tiling.
absl::StatusOr<std::unique_ptr<Tracer>> MakeFieldTracer(const Model& model, int64_t max_triangles,
                                                        int64_t rays,
                                                        const IsCancelled& is_cancelled);

}  // namespace sapwood
