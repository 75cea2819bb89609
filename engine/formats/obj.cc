#include "absl/strings/str_cat.h"
#include "engine/formats/file_names.h"
#include "engine/formats/mesh_files.h"
#include "engine/formats/text_writer.h"
#include "engine/geometry/bake.h"

namespace sapwood {
namespace {

// Directions and texture coordinates need few digits.
float Rounded(float value, float steps) { return rintf(value * steps) / steps + 0.F; }

std::string TileComment(const std::optional<Plot>& plot) {
  std::string text;
  if (!plot) return text;
  const Vec3 center = YUp(plot->center) + Vec3{};  // Without a negative zero.
  AppendText(text, "# tile center ", center.x, ' ', center.y, ' ', center.z, " period_x ",
             plot->size_x, " period_z ", plot->size_y, '\n');
  return text;
}

// `first_vertex` is the number, from 1, that the mesh's first vertex has in the file.
void AppendMesh(const Mesh& mesh, uint64_t first_vertex, std::string& text) {
  for (const Vec3 position : mesh.positions) {
    const Vec3 p = YUp(position);
    AppendText(text, "v ", p.x, ' ', p.y, ' ', p.z, '\n');
  }
  for (const Vec2 uv : mesh.uvs) {
    AppendText(text, "vt ", Rounded(uv.x, 1e4F), ' ', Rounded(1 - uv.y, 1e4F), '\n');
  }
  for (const Vec3 normal : mesh.normals) {
    const Vec3 n = YUp(normal);
    AppendText(text, "vn ", Rounded(n.x, 1e3F), ' ', Rounded(n.y, 1e3F), ' ', Rounded(n.z, 1e3F),
               '\n');
  }
  for (size_t part = 0; part < mesh.ranges.size(); ++part) {
    const PartLabel& label = mesh.labels[part];
    AppendText(text, "g ", label.plant_id > 0 ? PartKindName(label.kind) : "obstacle", '_',
               label.plant_id, '_', label.part_id, '\n');
    const uint32_t* index = &mesh.indices[size_t{3} * mesh.ranges[part].first_triangle];
    for (uint32_t i = 0; i < 3 * mesh.ranges[part].triangle_count; ++i) {
      const uint64_t vertex = first_vertex + index[i];
      AppendText(text, i % 3 == 0 ? "f " : "", vertex, '/', vertex, '/', vertex,
                 i % 3 == 2 ? '\n' : ' ');
    }
  }
}

absl::Status WriteGeometry(const Model& model, const std::vector<std::string>& materials,
                           FileSink& sink, const IsCancelled& is_cancelled) {
  const std::vector<Piece> pieces = CutIntoPieces(model);
  std::vector<uint64_t> first_vertex = {1};
  for (const Piece& piece : pieces) first_vertex.push_back(first_vertex.back() + piece.vertices);
  const Baker baker(model);
  return InOrder(
      pieces.size(), is_cancelled,
      [&](size_t i) {
        std::string text;
        if (i == 0 || pieces[i].group != pieces[i - 1].group) {
          AppendText(text, "o ", SafeName(pieces[i].group->name, "plant"), '\n');
        }
        AppendText(text, "usemtl ", materials[pieces[i].batch->material], '\n');
        AppendMesh(baker.Bake(pieces[i]), first_vertex[i], text);
        return text;
      },
      [&](size_t /*i*/, const std::string& text) { return sink.Write(text); });
}

absl::Status WriteMaterials(const Model& model, const std::vector<std::string>& names,
                            const std::string& stem, FileSink& sink,
                            const IsCancelled& is_cancelled) {
  std::vector<std::pair<std::string, const Image*>> images;
  std::string text = "# Sapwood\n";
  for (const uint32_t index : model.UsedMaterials()) {
    const Material& material = model.materials[index];
    const float smooth = 1 - material.roughness;
    const std::string color = absl::StrCat(stem, "_", names[index], ".png");
    AppendText(text, "\nnewmtl ", names[index], "\nKd 1 1 1\nKs 0.2 0.2 0.2\nNs ",
               rintf(1000 * smooth * smooth), "\nillum 2\nmap_Kd ", color, '\n');
    if (material.cutout) AppendText(text, "map_d ", color, '\n');
    images.emplace_back(color, &material.textures.color);
    if (material.textures.normal.empty()) continue;
    images.emplace_back(absl::StrCat(stem, "_", names[index], ".normal.png"),
                        &material.textures.normal);
    AppendText(text, "norm ", images.back().first, '\n');
  }
  RETURN_IF_ERROR(sink.Open(stem + ".mtl"));
  RETURN_IF_ERROR(sink.Write(text));
  return InOrder(
      images.size(), is_cancelled, [&](size_t i) { return EncodePng(*images[i].second); },
      [&](size_t i, const std::string& png) {
        RETURN_IF_ERROR(sink.Open(images[i].first));
        return sink.Write(png);
      });
}

}  // namespace

absl::Status WriteObj(const Model& model, const std::string& stem, FileSink& sink,
                      const IsCancelled& is_cancelled) {
  const std::vector<std::string> materials = MaterialNames(model);
  RETURN_IF_ERROR(sink.Open(stem + ".obj"));
  RETURN_IF_ERROR(
      sink.Write(absl::StrCat("# Sapwood. Metres, y up. Groups are named KIND_PLANT_PART.\n",
                              TileComment(model.plot), "mtllib ", stem, ".mtl\n")));
  RETURN_IF_ERROR(WriteGeometry(model, materials, sink, is_cancelled));
  return WriteMaterials(model, materials, stem, sink, is_cancelled);
}

}  // namespace sapwood
