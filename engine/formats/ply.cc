#include "absl/strings/str_cat.h"
#include "engine/formats/mesh_files.h"
#include "engine/formats/text_writer.h"
#include "engine/geometry/bake.h"

namespace sapwood {
namespace {

std::string TileComment(const std::optional<Plot>& plot) {
  std::string text;
  if (!plot) return text;
  AppendText(text, "comment tile center ", plot->center.x, ' ', plot->center.y, ' ', plot->center.z,
             " period_x ", plot->size_x, " period_y ", plot->size_y, '\n');
  return text;
}

std::string Header(const Model& model, uint64_t vertices) {
  return absl::StrCat(
      "ply\nformat binary_little_endian 1.0\ncomment Sapwood. Metres, z up.\n"
      "comment kind: 0 obstacle, 1 stem, 2 petiole, 3 peduncle, 4 vein, 5 root, 6 leaf, 7 flower, "
      "8 fruit\n",
      TileComment(model.plot), "element vertex ", vertices,
      "\nproperty float x\nproperty float y\nproperty float z\n"
      "property float nx\nproperty float ny\nproperty float nz\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\nelement face ",
      model.TriangleCount(),
      "\nproperty list uchar uint vertex_indices\n"
      "property uint plant\nproperty uint part\nproperty uchar kind\nend_header\n");
}

std::string VertexRows(const Mesh& mesh, const std::string& colors) {
  std::string bytes;
  for (size_t i = 0; i < mesh.positions.size(); ++i) {
    AppendBytes(bytes, mesh.positions[i]);
    AppendBytes(bytes, mesh.normals[i]);
    bytes.append(colors, 4 * i, 3);
  }
  return bytes;
}

std::string FaceRows(const Mesh& mesh, uint32_t first_vertex) {
  std::string bytes;
  const uint32_t* index = mesh.indices.data();
  for (size_t part = 0; part < mesh.ranges.size(); ++part) {
    for (uint32_t i = 0; i < mesh.ranges[part].triangle_count; ++i) {
      bytes += '\3';
      for (int corner = 0; corner < 3; ++corner) AppendBytes(bytes, first_vertex + *index++);
      AppendBytes(bytes, mesh.labels[part].plant_id);
      AppendBytes(bytes, mesh.labels[part].part_id);
      AppendBytes(bytes, mesh.labels[part].kind);
    }
  }
  return bytes;
}

}  // namespace

absl::Status WritePly(const Model& model, const std::string& stem, FileSink& sink,
                      const IsCancelled& is_cancelled) {
  const std::vector<Piece> pieces = CutIntoPieces(model);
  std::vector<uint32_t> first_vertex = {0};
  for (const Piece& piece : pieces) first_vertex.push_back(first_vertex.back() + piece.vertices);
  RETURN_IF_ERROR(sink.Open(stem + ".ply"));
  RETURN_IF_ERROR(sink.Write(Header(model, first_vertex.back())));
  // All vertices come before any face, and baking twice is cheaper than keeping the mesh.
  const Baker baker(model);
  return InOrder(
      2 * pieces.size(), is_cancelled,
      [&](size_t i) {
        const Mesh mesh = baker.Bake(pieces[i % pieces.size()]);
        return i < pieces.size() ? VertexRows(mesh, baker.VertexColors(mesh))
                                 : FaceRows(mesh, first_vertex[i - pieces.size()]);
      },
      [&](size_t /*i*/, const std::string& bytes) { return sink.Write(bytes); });
}

}  // namespace sapwood
