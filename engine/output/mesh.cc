#include "engine/formats/text_writer.h"
#include "engine/geometry/bake.h"
#include "engine/output/selection.h"
#include "engine/world/world.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/geometry.pb.h"

namespace sapwood {
namespace {

absl::StatusOr<Model> CheckedModel(const World& world, const v1::MeshOptions& options,
                                   const IsCancelled& is_cancelled) {
  RETURN_IF_ERROR(Validate(options));
  ASSIGN_OR_RETURN(SceneView view, SelectPlants(world, options));
  ASSIGN_OR_RETURN(Model model, MeshModel(std::move(view), options, is_cancelled));
  RETURN_IF_ERROR(CheckTriangles(model.TriangleCount(), world.limits().max_triangles));
  return model;
}

// Neighbouring pieces that together are no larger than one piece may be.
std::vector<std::span<const Piece>> Chunks(std::span<const Piece> pieces) {
  std::vector<std::span<const Piece>> chunks;
  while (!pieces.empty()) {
    size_t count = 1;
    for (Piece sum = pieces[0]; count < pieces.size(); ++count) {
      sum.vertices += pieces[count].vertices;
      sum.triangles += pieces[count].triangles;
      if (sum.vertices > kPieceVertices || sum.triangles > kPieceTriangles) break;
    }
    chunks.push_back(pieces.first(count));
    pieces = pieces.subspan(count);
  }
  return chunks;
}

v1::MeshChunk Pack(const Mesh& mesh, std::string colors) {
  v1::MeshChunk chunk;
  chunk.set_positions(std::string(BytesOf(mesh.positions)));
  chunk.set_normals(std::string(BytesOf(mesh.normals)));
  chunk.set_uvs(std::string(BytesOf(mesh.uvs)));
  chunk.set_colors(std::move(colors));
  chunk.set_indices(std::string(BytesOf(mesh.indices)));
  for (size_t i = 0; i < mesh.ranges.size(); ++i) {
    v1::MeshPart& part = *chunk.add_parts();
    part.set_plant_id(mesh.labels[i].plant_id);
    part.set_part_id(mesh.labels[i].part_id);
    part.set_kind(static_cast<v1::PartKind>(mesh.labels[i].kind));
    part.set_first_triangle(mesh.ranges[i].first_triangle);
    part.set_triangle_count(mesh.ranges[i].triangle_count);
  }
  return chunk;
}

}  // namespace

absl::StatusOr<MeshSize> BuildFullMesh(const World& world, const v1::MeshOptions& options,
                                       const IsCancelled& is_cancelled) {
  // A section is some 250 MB; a larger mesh would hold gigabytes only to be counted.
  constexpr size_t kSectionVertices = 5'000'000;
  ASSIGN_OR_RETURN(const Model model, CheckedModel(world, options, is_cancelled));
  const std::vector<Piece> pieces = CutIntoPieces(model);
  const Baker baker(model);
  MeshSize size;
  for (size_t begin = 0, end = 0; begin < pieces.size(); begin = end) {
    for (size_t vertices = 0; end < pieces.size() && vertices < kSectionVertices; ++end) {
      vertices += pieces[end].vertices;
    }
    const Mesh mesh = baker.Bake(std::span(pieces).subspan(begin, end - begin), is_cancelled);
    RETURN_IF_ERROR(CheckCancelled(is_cancelled));
    size.vertices += std::ssize(mesh.positions);
    size.triangles += static_cast<int64_t>(mesh.triangle_count());
  }
  return size;
}

absl::Status StreamMesh(const World& world, const v1::MeshOptions& options,
                        const std::function<absl::Status(v1::MeshChunk&)>& send,
                        const IsCancelled& is_cancelled) {
  ASSIGN_OR_RETURN(Model model, CheckedModel(world, options, is_cancelled));
  model.Paint(kSwatchTile);
  const int64_t triangles = model.TriangleCount();
  const std::vector<Piece> pieces = CutIntoPieces(model);
  const std::vector<std::span<const Piece>> chunks = Chunks(pieces);
  const Baker baker(model);
  return InOrder(
      chunks.size(), is_cancelled,
      [&](size_t i) {
        const Mesh mesh = baker.Bake(chunks[i]);
        return Pack(mesh, baker.VertexColors(mesh));
      },
      [&](size_t /*i*/, v1::MeshChunk& chunk) {
        chunk.set_total_triangles(triangles);
        return send(chunk);
      });
}

}  // namespace sapwood
