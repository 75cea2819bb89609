// Mesh files are read here, in the client, so that the server never parses one.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "sapwood/v1/shape.pb.h"

namespace sapwood::cli {

struct MeshFile {
  v1::Triangles triangles;  // z up.
  std::string summary;      // Its size and the axis that was taken as up, for the user.
};

// Reads OBJ, glTF, PLY or STL. `up` is "y", "z", or empty for the format's habit.
absl::StatusOr<MeshFile> ReadMeshFile(const std::string& path, const std::string& up, double scale);

}  // namespace sapwood::cli
