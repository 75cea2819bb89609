#include "engine/environment/obstacles.h"

#include <embree3/rtcore.h>

#include <cstring>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/validate.h"

namespace sapwood {
namespace {

absl::Status CheckTriangleCount(size_t triangles, const Limits& limits) {
  if (static_cast<int64_t>(triangles) <= limits.max_obstacle_triangles) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat("the obstacles have ", triangles,
                                                   " triangles; the limit is ",
                                                   limits.max_obstacle_triangles));
}

Vec3 ClosestOnSegment(Vec3 p, Vec3 a, Vec3 b) {
  return Lerp(a, b, Clamp(Dot(p - a, b - a) / Max(Dot(b - a, b - a), 1e-30F), 0, 1));
}

Vec3 ClosestOnTriangle(Vec3 p, Vec3 a, Vec3 b, Vec3 c) {
  const Vec3 normal = Normalized(Cross(b - a, c - a));
  if (Dot(Cross(b - a, p - a), normal) >= 0 && Dot(Cross(c - b, p - b), normal) >= 0 &&
      Dot(Cross(a - c, p - c), normal) >= 0) {
    return p - normal * Dot(p - a, normal);
  }
  Vec3 best = ClosestOnSegment(p, a, b);
  for (const Vec3 other : {ClosestOnSegment(p, b, c), ClosestOnSegment(p, c, a)}) {
    if (Length(other - p) < Length(best - p)) best = other;
  }
  return best;
}

struct NearestSearch {
  const std::vector<Obstacle>& list;
  Vec3 point;
  // Distance, obstacle and triangle: ties go to the lowest, so the tree's shape cannot matter.
  std::tuple<float, unsigned, unsigned> best;
  std::optional<Contact> contact;
};

bool VisitTriangle(RTCPointQueryFunctionArguments* arguments) {
  auto& search = *static_cast<NearestSearch*>(arguments->userPtr);
  const TriangleMesh& mesh = *search.list[arguments->geomID].mesh;
  const auto corner = [&](int i) { return mesh.vertices[mesh.indices[3 * arguments->primID + i]]; };
  const Vec3 away = search.point - ClosestOnTriangle(search.point, corner(0), corner(1), corner(2));
  const std::tuple found(Length(away), arguments->geomID, arguments->primID);
  if (found >= search.best) return false;
  search.best = found;
  search.contact = {
      Length(away),
      Normalized(away, Normalized(Cross(corner(1) - corner(0), corner(2) - corner(0))))};
  arguments->query->radius = Length(away) * 1.001F + 1e-5F;
  return true;
}

void Attach(RTCDevice device, RTCScene scene, const TriangleMesh& mesh, unsigned index) {
  RTCGeometry geometry = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
  std::memcpy(rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                                      sizeof(Vec3), mesh.vertices.size()),
              mesh.vertices.data(), mesh.vertices.size() * sizeof(Vec3));
  std::memcpy(rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                                      3 * sizeof(uint32_t), mesh.triangle_count()),
              mesh.indices.data(), mesh.indices.size() * sizeof(uint32_t));
  rtcCommitGeometry(geometry);
  rtcAttachGeometryByID(scene, geometry, index);
  rtcReleaseGeometry(geometry);
}

}  // namespace

absl::StatusOr<Obstacle> Obstacle::Create(uint32_t id, v1::Obstacle shape, const Limits& limits,
                                          std::vector<std::string>& warnings) {
  RETURN_IF_ERROR(CheckTriangleCount(shape.mesh().indices_size() / 3, limits));
  RETURN_IF_ERROR(Complete(shape));
  ASSIGN_OR_RETURN(TriangleMesh mesh, Tessellate(shape, warnings));
  return Obstacle{id, std::make_shared<const v1::Obstacle>(std::move(shape)),
                  std::make_shared<const TriangleMesh>(std::move(mesh))};
}

absl::StatusOr<Obstacles> Obstacles::Create(std::vector<Obstacle> list, const Limits& limits) {
  Obstacles obstacles;
  size_t triangles = 0;
  for (const Obstacle& obstacle : list) {
    triangles += obstacle.mesh->triangle_count();
    if (obstacle.shape->has_ground())
      obstacles.ground_ = Max(obstacles.ground_, obstacle.shape->ground().height_m());
  }
  RETURN_IF_ERROR(CheckTriangleCount(triangles, limits));
  if (triangles > 0) {
    static RTCDevice device = rtcNewDevice(nullptr);
    obstacles.scene_.reset(rtcNewScene(device), rtcReleaseScene);
    rtcSetSceneFlags(obstacles.scene_.get(), RTC_SCENE_FLAG_ROBUST);
    for (size_t i = 0; i < list.size(); ++i) {
      if (list[i].mesh->triangle_count() > 0)
        Attach(device, obstacles.scene_.get(), *list[i].mesh, i);
    }
    rtcCommitScene(obstacles.scene_.get());
  }
  obstacles.list_ = std::move(list);
  return obstacles;
}

std::optional<Contact> Obstacles::Nearest(Vec3 point, float reach) const {
  if (scene_ == nullptr) return std::nullopt;
  RTCPointQuery query{point.x, point.y, point.z, 0, reach * 1.001F};
  RTCPointQueryContext context;
  rtcInitPointQueryContext(&context);
  NearestSearch search{list_, point, {reach, 0, 0}, std::nullopt};
  rtcPointQuery(scene_.get(), &query, &context, VisitTriangle, &search);
  return search.contact;
}

std::optional<Contact> Obstacles::Cast(Vec3 origin, Vec3 direction, float reach) const {
  // Embree aborts on a ray that is not a number.
  if (scene_ == nullptr || !(Length(origin) + Length(direction) < 1e15F && reach >= 0))
    return std::nullopt;
  RTCRayHit query{};
  query.ray = {origin.x,    origin.y, origin.z, 0,   direction.x, direction.y,
               direction.z, 0,        reach,    ~0U, 0,           0};
  query.hit.geomID = RTC_INVALID_GEOMETRY_ID;
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  rtcIntersect1(scene_.get(), &context, &query);
  if (query.hit.geomID == RTC_INVALID_GEOMETRY_ID) return std::nullopt;
  const Vec3 normal = Normalized(Vec3{query.hit.Ng_x, query.hit.Ng_y, query.hit.Ng_z});
  return Contact{query.ray.tfar, Dot(normal, direction) > 0 ? -normal : normal};
}

}  // namespace sapwood
