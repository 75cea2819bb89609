// Triangles from a model, whole or a piece at a time.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "engine/core/dispatch.h"
#include "engine/geometry/model.h"
#include "proto/schema/status_macros.h"

namespace sapwood {

// A run of one batch's parts. It has under 65,535 vertices and at most as many triangles.
struct Piece {
  const Group* group = nullptr;
  const Batch* batch = nullptr;
  uint32_t begin = 0, end = 0;
  uint32_t vertices = 0, triangles = 0;
};

// Pieces hold this many vertices and triangles at most, unless one part is larger.
inline constexpr uint32_t kPieceVertices = 40'000;
inline constexpr uint32_t kPieceTriangles = 60'000;

// In the order of groups and batches.
std::vector<Piece> CutIntoPieces(const Model& model);

// Leaves new elements as they are: zeroing a mesh would cost as much as baking it.
template <typename T>
struct UninitializedAllocator : std::allocator<T> {
  template <typename U>
  void construct(U* /*element*/) {}  // NOLINT(readability-identifier-naming)
};
template <typename T>
using Buffer = std::vector<T, UninitializedAllocator<T>>;

struct PartLabel {
  uint32_t plant_id = 0;  // 0 for an obstacle.
  PartId part_id = 0;
  PartKind kind{};
  uint32_t material = 0;
};

struct Mesh {
  Buffer<Vec3> positions;  // With room for one more, which vector loads may read.
  Buffer<Vec3> normals;
  Buffer<Vec2> uvs;
  Buffer<uint32_t> indices;
  // One of each for every part, in order.
  std::vector<PartRange> ranges;
  std::vector<PartLabel> labels;

  size_t triangle_count() const { return indices.size() / 3; }
};

class Baker {
 public:
  explicit Baker(const Model& model);

  // The pieces as one mesh, which must have under 2^32 vertices. Its arrays are partly unwritten if
  // it was cancelled.
  Mesh Bake(std::span<const Piece> pieces, const IsCancelled& is_cancelled = nullptr) const;
  Mesh Bake(const Piece& piece) const { return Bake({&piece, 1}); }

  // Four bytes a vertex, sRGB and 255, from the model's painted textures.
  std::string VertexColors(const Mesh& mesh) const;

 private:
  struct ShapeMirrors {
    Mirror<Vec3> positions, normals;
    Mirror<Vec2> uvs;
    Mirror<uint32_t> indices;
  };

  const Model& model_;
  std::vector<ShapeMirrors> shape_mirrors_;
  Mirrored<ShapeArrays> shape_arrays_;
  Mirror<Vec2> circle_mirror_;
  // Where kernels find them.
  const ShapeArrays* shapes_;
  const Vec2* circles_;
};

// Refuses a mesh of more than `limit` triangles, and says how to make it smaller.
absl::Status CheckTriangles(int64_t triangles, int64_t limit);

// Calls `make(i)` in parallel, a few at a time, and `take(i, result)` in order on this thread.
template <typename Make, typename Take>
absl::Status InOrder(size_t count, const IsCancelled& is_cancelled, const Make& make,
                     const Take& take) {
  const size_t window = 4 * ThreadCount();
  for (size_t first = 0; first < count; first += window) {
    RETURN_IF_ERROR(CheckCancelled(is_cancelled));
    std::vector<decltype(make(first))> results(std::min(window, count - first));
    ParallelFor(results.size(), [&](size_t i) { results[i] = make(first + i); });
    for (size_t i = 0; i < results.size(); ++i) RETURN_IF_ERROR(take(first + i, results[i]));
  }
  return absl::OkStatus();
}

}  // namespace sapwood
