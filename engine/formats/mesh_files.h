// Writers of mesh files. Each takes a painted model, opens its own files and bakes as it writes.
// docs/geometry.md describes what they hold.
#pragma once

#include <optional>
#include <string>

#include "absl/status/status.h"
#include "engine/core/cancellation.h"
#include "engine/core/vec.h"
#include "engine/formats/file_sink.h"

namespace sapwood {

struct Model;

// From the engine's z up to the y up of glTF and OBJ.
constexpr Vec3 YUp(Vec3 v) { return {v.x, v.z, -v.y}; }

struct GlbSettings {
  bool instancing = false;
  bool compression = false;
  bool wind = false;
  std::optional<float> animation_s;  // Not with instancing.
};

// `stem` is a safe name without an extension.
absl::Status WriteGlb(const Model& model, const GlbSettings& settings, const std::string& stem,
                      FileSink& sink, const IsCancelled& is_cancelled);
absl::Status WriteObj(const Model& model, const std::string& stem, FileSink& sink,
                      const IsCancelled& is_cancelled);
absl::Status WritePly(const Model& model, const std::string& stem, FileSink& sink,
                      const IsCancelled& is_cancelled);

}  // namespace sapwood
