#include "engine/geometry/bake.h"

#include <sys/mman.h>

#include <array>
#include <cmath>

#include "absl/strings/str_cat.h"

namespace sapwood {
namespace {

const auto& Circles() {
  static const auto circles = [] {
    std::array<Vec2, (kMaxSides + 1) * (kMaxSides + 1)> points;
    for (int sides = 3; sides <= kMaxSides; ++sides) {
      for (int i = 0; i <= sides; ++i) {
        const float angle = 2 * kPi * (i % sides) / sides;
        points[sides * (kMaxSides + 1) + i] = {cosf(angle), sinf(angle)};
      }
    }
    return points;
  }();
  return circles;
}

// The counts of a part; its place is left at 0.
PartRange SizeOf(const Model& model, const Batch& batch, size_t item) {
  if (!batch.tubes.empty()) {
    return {0, batch.tubes[item].vertex_count(), 0, batch.tubes[item].triangle_count()};
  }
  const Surface& surface = model.shapes[batch.placements[item].shape].surface;
  return {0, static_cast<uint32_t>(surface.positions.size()), 0,
          static_cast<uint32_t>(surface.triangle_count())};
}

// Faulting in a large mesh by small pages takes longer than baking it.
template <typename T>
void Allocate(Buffer<T>& buffer, size_t count) {
  constexpr size_t kHugePage = size_t{2} << 20;
  buffer.reserve(count + 1);
  buffer.resize(count);
  void* start = buffer.data();
  size_t bytes = count * sizeof(T);
  if (std::align(kHugePage, 2 * kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
}

}  // namespace

std::vector<Piece> CutIntoPieces(const Model& model) {
  std::vector<Piece> pieces;
  for (const Group& group : model.groups) {
    for (const Batch& batch : group.batches) {
      for (uint32_t item = 0; item < batch.size(); ++item) {
        const PartRange size = SizeOf(model, batch, item);
        if (item == 0 || pieces.back().vertices + size.vertex_count > kPieceVertices ||
            pieces.back().triangles + size.triangle_count > kPieceTriangles) {
          pieces.push_back({&group, &batch, item, item});
        }
        ++pieces.back().end;
        pieces.back().vertices += size.vertex_count;
        pieces.back().triangles += size.triangle_count;
      }
    }
  }
  return pieces;
}

Baker::Baker(const Model& model) : model_(model), shape_mirrors_(model.shapes.size()) {
  for (size_t i = 0; i < model.shapes.size(); ++i) {
    const Surface& surface = model.shapes[i].surface;
    ShapeMirrors& mirrors = shape_mirrors_[i];
    shape_arrays_.push_back({mirrors.positions.Send(surface.positions),
                             mirrors.normals.Send(surface.normals), mirrors.uvs.Send(surface.uvs),
                             mirrors.indices.Send(surface.indices)});
  }
  shapes_ = shape_arrays_.Send();
  circles_ = circle_mirror_.Send(Circles());
}

Mesh Baker::Bake(std::span<const Piece> pieces, const IsCancelled& is_cancelled) const {
  struct Start {
    uint32_t part = 0, vertex = 0, triangle = 0;
  };
  std::vector<Start> starts(1);
  for (const Piece& piece : pieces) {
    const Start last = starts.back();
    starts.push_back({last.part + piece.end - piece.begin, last.vertex + piece.vertices,
                      last.triangle + piece.triangles});
  }
  Mesh mesh;
  Allocate(mesh.positions, starts.back().vertex);
  Allocate(mesh.normals, starts.back().vertex);
  Allocate(mesh.uvs, starts.back().vertex);
  Allocate(mesh.indices, size_t{3} * starts.back().triangle);
  mesh.ranges.resize(starts.back().part);
  mesh.labels.resize(starts.back().part);
  ParallelFor(pieces.size(), [&](size_t i) {
    const Piece& piece = pieces[i];
    const Batch& batch = *piece.batch;
    Start at = starts[i];
    for (uint32_t item = piece.begin; item < piece.end; ++item) {
      const PartRange size = SizeOf(model_, batch, item);
      mesh.ranges[at.part] = {at.vertex, size.vertex_count, at.triangle, size.triangle_count};
      mesh.labels[at.part] = {piece.group->plant_id, piece.group->part_id(batch, item), batch.kind,
                              batch.material};
      at = {at.part + 1, at.vertex + size.vertex_count, at.triangle + size.triangle_count};
    }
  });

  ShapeMirrors out;
  const MeshArrays arrays{out.positions.Place(mesh.positions), out.normals.Place(mesh.normals),
                          out.uvs.Place(mesh.uvs), out.indices.Place(mesh.indices)};
  Mirror<PartRange> range_mirror;
  const PartRange* ranges = range_mirror.Send(mesh.ranges);
  DispatchTasks(pieces.size(), [&](size_t i) {
    if (is_cancelled && is_cancelled()) return;
    const Piece& piece = pieces[i];
    const size_t count = piece.end - piece.begin;
    if (piece.batch->tubes.empty()) {
      const auto placements = std::span(piece.batch->placements).subspan(piece.begin, count);
      Dispatch(count, BakePlacementsKernel{Mirror<Placement>().Send(placements),
                                           ranges + starts[i].part, shapes_, arrays});
    } else {
      const auto tubes = std::span(piece.batch->tubes).subspan(piece.begin, count);
      Dispatch(count, BakeTubesKernel{Mirror<Tube>().Send(tubes), ranges + starts[i].part, circles_,
                                      arrays});
    }
  });
  out.positions.Fetch(mesh.positions);
  out.normals.Fetch(mesh.normals);
  out.uvs.Fetch(mesh.uvs);
  out.indices.Fetch(mesh.indices);
  return mesh;
}

std::string Baker::VertexColors(const Mesh& mesh) const {
  std::string colors(4 * mesh.positions.size(), '\xff');
  for (size_t part = 0; part < mesh.ranges.size(); ++part) {
    const Image& image = model_.materials[mesh.labels[part].material].textures.color;
    const PartRange& range = mesh.ranges[part];
    for (size_t i = range.first_vertex; i < range.first_vertex + range.vertex_count; ++i) {
      std::copy_n(image.NearestPixel(mesh.uvs[i]), 3, &colors[4 * i]);
    }
  }
  return colors;
}

absl::Status CheckTriangles(int64_t triangles, int64_t limit) {
  limit = std::min<int64_t>(limit, 1'000'000'000);  // Indices have 32 bits.
  if (triangles <= limit) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat(
      "the mesh would have ", triangles, " triangles; at most ", limit,
      " are allowed. Take fewer plants, a lower level of detail or a triangle budget"));
}

}  // namespace sapwood
