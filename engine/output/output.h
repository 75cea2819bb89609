// What can be taken from a world: meshes, files and pictures. Each call validates its options,
// keeps to `world.limits()`, gives the same bytes at any thread count and may overlap any other.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "engine/core/cancellation.h"
#include "engine/formats/file_sink.h"

namespace sapwood {

namespace v1 {
class ExportOptions;
class MeshChunk;
class MeshOptions;
class RenderOptions;
}  // namespace v1

class World;

struct MeshSize {
  int64_t vertices = 0;
  int64_t triangles = 0;
};

// Bakes every vertex and triangle, five million vertices at a time, and reports how many there
// were.
absl::StatusOr<MeshSize> BuildFullMesh(const World& world, const v1::MeshOptions& options,
                                       const IsCancelled& is_cancelled = nullptr);

// Bakes the mesh piece by piece, never holding all of it. A world without triangles gives no chunk.
// `send` may move from its argument; its error ends the call.
absl::Status StreamMesh(const World& world, const v1::MeshOptions& options,
                        const std::function<absl::Status(v1::MeshChunk&)>& send,
                        const IsCancelled& is_cancelled = nullptr);

// Writes the main file first, then any that it refers to. Returns warnings for the user.
absl::StatusOr<std::vector<std::string>> Export(const World& world,
                                                const v1::ExportOptions& options, FileSink& sink,
                                                const IsCancelled& is_cancelled = nullptr);

struct NamedFile {
  std::string name;
  std::string bytes;
};

struct Picture {
  std::string png;
  double plant_fraction = 0;          // Of the pixels, the share that shows a plant.
  std::vector<std::string> warnings;  // Says so if no plant is in view.
  std::vector<NamedFile> labels;      // The files that labels.proto describes, if asked for.
};

absl::StatusOr<Picture> RenderPicture(const World& world, const v1::RenderOptions& options,
                                      const IsCancelled& is_cancelled = nullptr);

}  // namespace sapwood
