#include "engine/environment/shapes.h"

#include <array>

#include "absl/strings/str_cat.h"

namespace sapwood {
namespace {

absl::StatusOr<TriangleMesh> BoxMesh(const v1::BoxShape& shape) {
  const Vec3 size = ToVec3(shape.size());
  if (size.x <= 0 || size.y <= 0 || size.z <= 0) {
    return absl::InvalidArgumentError(absl::StrCat("box.size is [", size.x, ", ", size.y, ", ",
                                                   size.z, "]; each side must be above 0"));
  }
  const Box box{size * -0.5F, size * 0.5F};
  const Quat turn = AxisAngle(UnitZ(), Radians(shape.yaw_deg()));
  TriangleMesh mesh;
  for (int i = 0; i < 8; ++i)
    mesh.vertices.push_back(ToVec3(shape.center()) + turn * box.corner(i));
  constexpr std::array<std::array<uint32_t, 4>, 6> kFaces = {
      {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}}};
  for (const auto& [a, b, c, d] : kFaces)
    mesh.indices.insert(mesh.indices.end(), {a, b, c, a, c, d});
  return mesh;
}

absl::StatusOr<TriangleMesh> CylinderMesh(const v1::CylinderShape& shape) {
  const Vec3 start = ToVec3(shape.start());
  const Vec3 end = ToVec3(shape.end());
  if (Length(end - start) < 1e-6F)
    return absl::InvalidArgumentError("cylinder.start and cylinder.end must differ");
  const Quat frame = RotationBetween(UnitZ(), Normalized(end - start));
  const uint32_t sides = shape.radius_m() < 0.01 ? 8 : 32;
  TriangleMesh mesh;
  for (uint32_t i = 0; i < sides; ++i) {
    const float angle = 2 * kPi * i / sides;
    const Vec3 out = frame * Vec3{cosf(angle), sinf(angle), 0} * shape.radius_m();
    mesh.vertices.insert(mesh.vertices.end(), {start + out, end + out});
    const uint32_t a = 2 * i;
    const uint32_t b = 2 * ((i + 1) % sides);
    mesh.indices.insert(mesh.indices.end(), {a, b, b + 1, a, b + 1, a + 1, 2 * sides, b, a,
                                             2 * sides + 1, a + 1, b + 1});
  }
  mesh.vertices.insert(mesh.vertices.end(), {start, end});
  return mesh;
}

absl::StatusOr<TriangleMesh> UploadedMesh(const v1::Triangles& shape,
                                          std::vector<std::string>& warnings) {
  if (shape.vertices_size() % 3 != 0 || shape.indices_size() % 3 != 0) {
    return absl::InvalidArgumentError(absl::StrCat("the mesh has ", shape.vertices_size(),
                                                   " coordinates and ", shape.indices_size(),
                                                   " indices; both must come in threes"));
  }
  TriangleMesh mesh;
  for (int i = 0; i < shape.vertices_size(); i += 3)
    mesh.vertices.push_back({shape.vertices(i), shape.vertices(i + 1), shape.vertices(i + 2)});
  for (const uint32_t index : shape.indices()) {
    if (index < mesh.vertices.size()) continue;
    return absl::InvalidArgumentError(absl::StrCat("mesh.indices has ", index, ", but there are ",
                                                   mesh.vertices.size(), " vertices"));
  }
  for (int i = 0; i < shape.indices_size(); i += 3) {
    const uint32_t* corner = &shape.indices()[i];
    const Vec3 a = mesh.vertices[corner[0]];
    if (Length(Cross(mesh.vertices[corner[1]] - a, mesh.vertices[corner[2]] - a)) > 1e-11F)
      mesh.indices.insert(mesh.indices.end(), corner, corner + 3);
  }
  if (mesh.indices.empty())
    return absl::InvalidArgumentError("the obstacle's mesh has no triangle with an area");
  if (const size_t dropped = shape.indices_size() / 3 - mesh.triangle_count(); dropped > 0) {
    warnings.push_back(
        absl::StrCat("dropped ", dropped, " of an obstacle's triangles, which have no area"));
  }
  return mesh;
}

}  // namespace

v1::Obstacle Shifted(v1::Obstacle obstacle, Vec3 offset) {
  const auto shift = [offset](v1::Vector* point) { SetVector(ToVec3(*point) + offset, point); };
  if (obstacle.has_box()) shift(obstacle.mutable_box()->mutable_center());
  if (obstacle.has_cylinder()) {
    shift(obstacle.mutable_cylinder()->mutable_start());
    shift(obstacle.mutable_cylinder()->mutable_end());
  }
  if (obstacle.has_ground())
    obstacle.mutable_ground()->set_height_m(obstacle.ground().height_m() + offset.z);
  const float along[] = {offset.x, offset.y, offset.z};
  for (int i = 0; i < obstacle.mesh().vertices_size(); ++i)
    obstacle.mutable_mesh()->set_vertices(i, obstacle.mesh().vertices(i) + along[i % 3]);
  return obstacle;
}

absl::StatusOr<TriangleMesh> Tessellate(const v1::Obstacle& obstacle,
                                        std::vector<std::string>& warnings) {
  switch (obstacle.shape_case()) {
    case v1::Obstacle::kBox:
      return BoxMesh(obstacle.box());
    case v1::Obstacle::kCylinder:
      return CylinderMesh(obstacle.cylinder());
    case v1::Obstacle::kGround:
      return TriangleMesh{};
    case v1::Obstacle::kMesh:
      return UploadedMesh(obstacle.mesh(), warnings);
    case v1::Obstacle::SHAPE_NOT_SET:
      break;
  }
  return absl::InvalidArgumentError("an obstacle needs one of box, cylinder, ground and mesh");
}

}  // namespace sapwood
