#include "clients/cli/mesh_file.h"

#include <assimp/DefaultIOSystem.h>
#include <assimp/MemoryIOWrapper.h>
#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include <algorithm>
#include <assimp/Importer.hpp>
#include <cmath>
#include <cstring>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "clients/cli/files.h"
#include "clients/cli/ply_check.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood::cli {
namespace {

// Serves one file from memory, and those that it refers to from the disk.
class DecodedFileSystem final : public Assimp::DefaultIOSystem {
 public:
  DecodedFileSystem(const std::string& path, const std::string& bytes)
      : path_(path), bytes_(bytes) {}

  Assimp::IOStream* Open(const char* path, const char* mode) override {
    if (path != path_) return DefaultIOSystem::Open(path, mode);
    return new Assimp::MemoryIOStream(reinterpret_cast<const uint8_t*>(bytes_.data()),
                                      bytes_.size());
  }

 private:
  const std::string& path_;
  const std::string& bytes_;
};

bool IsBinary(const std::string& extension, const std::string& bytes) {
  if (extension == ".ply") return bytes.substr(0, 1024).find("format binary") != std::string::npos;
  if (extension != ".stl") return extension == ".glb";
  if (bytes.size() < 84) return false;
  uint32_t triangles = 0;
  std::memcpy(&triangles, bytes.data() + 80, sizeof(triangles));
  return bytes.size() == 84 + size_t{50} * triangles;
}

// Assimp reads UTF-8 only, and silently skips lines of an OBJ that are indented or have a number
// such as ".5".
absl::StatusOr<std::string> CleanText(const std::string& bytes) {
  ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes));
  std::string clean;
  for (const absl::string_view line : absl::StrSplit(text, '\n', absl::SkipWhitespace())) {
    std::string bare(absl::StripAsciiWhitespace(line));
    std::ranges::replace(bare, '\t', ' ');
    if (bare.starts_with("v ")) absl::StrReplaceAll({{" .", " 0."}}, &bare);
    absl::StrAppend(&clean, bare, "\n");
  }
  return clean;
}

void AppendTriangles(const aiMesh& mesh, bool y_up, double scale, v1::Triangles& triangles) {
  const uint32_t first = triangles.vertices_size() / 3;
  for (unsigned i = 0; i < mesh.mNumVertices; ++i) {
    const aiVector3D& p = mesh.mVertices[i];
    for (const float value : {p.x, y_up ? -p.z : p.y, y_up ? p.y : p.z}) {
      triangles.add_vertices(static_cast<float>(value * scale));
    }
  }
  for (unsigned i = 0; i < mesh.mNumFaces; ++i) {
    const aiFace& face = mesh.mFaces[i];
    if (face.mNumIndices != 3) continue;  // A point or a line.
    for (int corner = 0; corner < 3; ++corner) triangles.add_indices(first + face.mIndices[corner]);
  }
}

std::string Summarise(const v1::Triangles& triangles, bool y_up) {
  float low[3] = {INFINITY, INFINITY, INFINITY};
  float high[3] = {-INFINITY, -INFINITY, -INFINITY};
  for (int i = 0; i < triangles.vertices_size(); ++i) {
    low[i % 3] = std::min(low[i % 3], triangles.vertices(i));
    high[i % 3] = std::max(high[i % 3], triangles.vertices(i));
  }
  return absl::StrFormat("%d triangles, %.3g x %.3g m and %.3g m high, taking %s as up",
                         triangles.indices_size() / 3, high[0] - low[0], high[1] - low[1],
                         high[2] - low[2], y_up ? "y" : "z");
}

}  // namespace

absl::StatusOr<MeshFile> ReadMeshFile(const std::string& path, const std::string& up,
                                      double scale) {
  // As Blender writes each format.
  static const std::map<std::string, std::string> usual_up = {
      {".obj", "y"}, {".gltf", "y"}, {".glb", "y"}, {".ply", "z"}, {".stl", "z"}};
  const std::string extension = ExtensionOf(path);
  if (!usual_up.contains(extension)) {
    return absl::InvalidArgumentError(path + ": a mesh must be .obj, .gltf, .glb, .ply or .stl");
  }
  if (!(scale > 0 && std::isfinite(scale))) {
    return absl::InvalidArgumentError(
        absl::StrCat("--mesh-scale is ", scale, "; it must be above 0"));
  }
  ASSIGN_OR_RETURN(std::string bytes, ReadFile(path));
  if (!IsBinary(extension, bytes)) {
    absl::StatusOr<std::string> text = CleanText(bytes);
    if (!text.ok()) return absl::InvalidArgumentError(path + " is damaged, or is not a mesh");
    bytes = *std::move(text);
  }

  if (extension == ".ply" && !IsWholePly(bytes)) {
    return absl::InvalidArgumentError(path + " is cut short, or is not a PLY file");
  }

  Assimp::Importer importer;
  importer.SetIOHandler(new DecodedFileSystem(path, bytes));  // The importer owns it.
  importer.SetPropertyInteger(AI_CONFIG_PP_RVC_FLAGS,
                              aiComponent_NORMALS | aiComponent_TANGENTS_AND_BITANGENTS |
                                  aiComponent_COLORS | aiComponent_TEXCOORDS);
  const aiScene* scene = importer.ReadFile(
      path, aiProcess_ValidateDataStructure | aiProcess_RemoveComponent | aiProcess_Triangulate |
                aiProcess_PreTransformVertices | aiProcess_JoinIdenticalVertices);
  if (scene == nullptr) {
    return absl::InvalidArgumentError(path +
                                      " cannot be read as a mesh: " + importer.GetErrorString());
  }
  const bool y_up = (up.empty() ? usual_up.at(extension) : up) == "y";
  MeshFile mesh;
  for (unsigned i = 0; i < scene->mNumMeshes; ++i) {
    AppendTriangles(*scene->mMeshes[i], y_up, scale, mesh.triangles);
  }
  if (mesh.triangles.indices().empty()) return absl::InvalidArgumentError(path + " has no faces");
  mesh.summary = path + ": " + Summarise(mesh.triangles, y_up);
  return mesh;
}

}  // namespace sapwood::cli
