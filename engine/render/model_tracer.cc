#include "engine/render/model_tracer.h"

#include <embree3/rtcore.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "absl/strings/str_cat.h"

namespace sapwood {
namespace {

// An instance costs about as much memory as this many triangles, and more time.
constexpr uint32_t kFewestInstancedTriangles = 12;
// A scene that is baked whole traces faster, but takes longer to build and some 150 bytes a
// triangle.
constexpr int64_t kAlwaysBakedWhole = 100'000;
constexpr int64_t kMostBakedWhole = 1'000'000;
// Organs shorter than this many metres cannot be seen, and their transforms cannot be inverted.
constexpr float kLeastScale = 1e-6F;

RTCRay ToEmbree(const Ray& ray, float near, float far) {
  return {ray.origin.x,
          ray.origin.y,
          ray.origin.z,
          near,
          ray.direction.x,
          ray.direction.y,
          ray.direction.z,
          0,
          far,
          ~0U};
}

struct PacketQuery {
  explicit PacketQuery(const Packet& packet) {
    rtcInitIntersectContext(&context);
    context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
    for (int i = 0; i < Packet::kSize; ++i) {
      const auto& [origin, direction] = packet.rays[i];
      valid[i] = packet.max_distances[i] > 0 ? -1 : 0;
      RTCRay8& ray = rays.ray;
      std::tie(ray.org_x[i], ray.org_y[i], ray.org_z[i]) = std::tie(origin.x, origin.y, origin.z);
      std::tie(ray.dir_x[i], ray.dir_y[i], ray.dir_z[i]) =
          std::tie(direction.x, direction.y, direction.z);
      ray.tfar[i] = packet.max_distances[i];
      ray.mask[i] = ~0U;
      rays.hit.geomID[i] = rays.hit.primID[i] = rays.hit.instID[0][i] = RTC_INVALID_GEOMETRY_ID;
    }
  }

  RTCRayHit8 rays{};
  alignas(32) int valid[Packet::kSize]{};
  RTCIntersectContext context{};
};

// Fills in what `hit` says of the surface, at barycentric (u, v) on a triangle of `mesh`.
template <typename Triangles>
void Interpolate(const Triangles& mesh, uint32_t triangle, float u, float v, bool fine, Hit& hit) {
  const uint32_t a = mesh.indices[size_t{3} * triangle];
  const uint32_t b = mesh.indices[size_t{3} * triangle + 1];
  const uint32_t c = mesh.indices[size_t{3} * triangle + 2];
  // In millimetres, so that the products of tiny edges stay within range.
  const Vec3 ab = (mesh.positions[b] - mesh.positions[a]) * 1000;
  const Vec3 ac = (mesh.positions[c] - mesh.positions[a]) * 1000;
  const Vec2 uv_ab = mesh.uvs[b] - mesh.uvs[a];
  const Vec2 uv_ac = mesh.uvs[c] - mesh.uvs[a];
  hit.uv = mesh.uvs[a] + uv_ab * u + uv_ac * v;
  hit.face_normal = Normalized(Cross(ab, ac));
  hit.normal = hit.face_normal;
  if (!fine) return;
  hit.normal = Normalized(mesh.normals[a] * (1 - u - v) + mesh.normals[b] * u + mesh.normals[c] * v,
                          hit.face_normal);
  const Vec3 from_a = ab * u + ac * v;
  const float depth = Dot(from_a, mesh.normals[a]) * (1 - u - v) +
                      Dot(from_a - ab, mesh.normals[b]) * u + Dot(from_a - ac, mesh.normals[c]) * v;
  hit.bulge = Max(-depth / 1000, 0);
  const float sign = uv_ab.x * uv_ac.y < uv_ab.y * uv_ac.x ? -1 : 1;
  hit.tangent = Normalized((ab * uv_ac.y - ac * uv_ab.y) * sign, {});
  hit.bitangent = Normalized((ab * uv_ac.x - ac * uv_ab.x) * sign, {});
}

}  // namespace

struct ModelTracer::Embree {
  RTCDevice device = rtcNewDevice(nullptr);
  RTCScene scene = device != nullptr ? rtcNewScene(device) : nullptr;
  std::vector<RTCScene> shapes;
  std::vector<std::vector<Vec3>> padded_positions;

  ~Embree() {
    if (device == nullptr) return;
    rtcReleaseScene(scene);
    for (RTCScene shape : shapes) {
      if (shape != nullptr) rtcReleaseScene(shape);
    }
    rtcReleaseDevice(device);
  }

  // Embree reads the arrays in place, and four bytes past the last position.
  void AddTriangles(RTCScene to, std::span<const Vec3> positions,
                    std::span<const uint32_t> indices) const {
    RTCGeometry geometry = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                               positions.data(), 0, sizeof(Vec3), positions.size());
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, indices.data(),
                               0, 3 * sizeof(uint32_t), indices.size() / 3);
    Attach(to, geometry);
  }

  static void Attach(RTCScene to, RTCGeometry geometry) {
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(to, geometry);
    rtcReleaseGeometry(geometry);
  }

  RTCScene ShapeScene(uint32_t index, const Surface& surface) {
    if (shapes[index] != nullptr) return shapes[index];
    shapes[index] = rtcNewScene(device);
    padded_positions.emplace_back(surface.positions).emplace_back();
    AddTriangles(shapes[index], padded_positions.back(), surface.indices);
    Commit(shapes[index]);
    return shapes[index];
  }

  static void Commit(RTCScene built) {
    rtcSetSceneFlags(built, RTC_SCENE_FLAG_CONTEXT_FILTER_FUNCTION);
    tbb::this_task_arena::isolate([built] { rtcCommitScene(built); });
  }
};

ModelTracer::ModelTracer(const Model& model) : model_(model), embree_(std::make_unique<Embree>()) {
  embree_->shapes.resize(model.shapes.size());
  has_cutouts_ = std::ranges::any_of(model.materials, &Material::cutout);
}

ModelTracer::~ModelTracer() = default;

absl::StatusOr<std::unique_ptr<ModelTracer>> ModelTracer::Create(const Model& model,
                                                                 int64_t max_triangles,
                                                                 int64_t rays,
                                                                 const IsCancelled& is_cancelled) {
  std::unique_ptr<ModelTracer> tracer(new ModelTracer(model));
  Embree& embree = *tracer->embree_;
  if (embree.device == nullptr) return absl::InternalError("the ray tracer could not start");

  const bool small =
      model.TriangleCount() <=
      std::min(std::clamp(rays / 2, kAlwaysBakedWhole, kMostBakedWhole), max_triangles);
  std::vector<Piece> baked;
  std::vector<Piece> instanced;
  int64_t triangles = 0;
  for (const Piece& piece : CutIntoPieces(model)) {
    const bool bake = small || !piece.batch->tubes.empty() || piece.group->graph == nullptr ||
                      piece.triangles < kFewestInstancedTriangles * (piece.end - piece.begin);
    (bake ? baked : instanced).push_back(piece);
    if (bake) triangles += piece.triangles;
  }
  RETURN_IF_ERROR(CheckTriangles(triangles, max_triangles));

  // Instances come first, so that their Embree ids are their indices.
  for (const Piece& piece : instanced) {
    RETURN_IF_ERROR(CheckCancelled(is_cancelled));
    tracer->AddInstances(piece);
  }
  const Mesh& mesh = tracer->baked_ = Baker(model).Bake(baked, is_cancelled);
  RETURN_IF_ERROR(CheckCancelled(is_cancelled));
  for (uint32_t part = 0; part < mesh.ranges.size(); ++part) {
    tracer->part_of_triangle_.insert(tracer->part_of_triangle_.end(),
                                     mesh.ranges[part].triangle_count, part);
  }
  if (triangles > 0) embree.AddTriangles(embree.scene, mesh.positions, mesh.indices);
  Embree::Commit(embree.scene);
  if (const RTCError error = rtcGetDeviceError(embree.device); error != RTC_ERROR_NONE) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the ray tracer failed with Embree error ", error));
  }
  return tracer;
}

void ModelTracer::AddInstances(const Piece& piece) {
  const Batch& batch = *piece.batch;
  for (uint32_t item = piece.begin; item < piece.end; ++item) {
    const Placement& place = batch.placements[item];
    if (place.scale < kLeastScale) continue;
    const Vec3 columns[] = {place.orientation * UnitX() * place.scale,
                            place.orientation * UnitY() * place.scale,
                            place.orientation * UnitZ() * place.scale, place.position};
    RTCGeometry geometry = rtcNewGeometry(embree_->device, RTC_GEOMETRY_TYPE_INSTANCE);
    rtcSetGeometryInstancedScene(
        geometry, embree_->ShapeScene(place.shape, model_.shapes[place.shape].surface));
    rtcSetGeometryTransform(geometry, 0, RTC_FORMAT_FLOAT3X4_COLUMN_MAJOR, columns);
    Embree::Attach(embree_->scene, geometry);
    instances_.push_back(
        {&place,
         {piece.group->plant_id, piece.group->part_id(batch, item), batch.kind, batch.material}});
  }
}

Hit ModelTracer::Describe(const Touch& touch, bool fine) const {
  Hit hit;
  if (touch.instance == Touch::kNone) {
    hit.label = baked_.labels[part_of_triangle_[touch.triangle]];
    Interpolate(baked_, touch.triangle, touch.u, touch.v, fine, hit);
    return hit;
  }
  const Instance& instance = instances_[touch.instance];
  hit.label = instance.label;
  Interpolate(model_.shapes[instance.placement->shape].surface, touch.triangle, touch.u, touch.v,
              fine, hit);
  hit.bulge *= instance.placement->scale;
  for (Vec3* vector : {&hit.face_normal, &hit.normal, &hit.tangent, &hit.bitangent}) {
    *vector = instance.placement->orientation * *vector;
  }
  return hit;
}

bool ModelTracer::InCutout(const Touch& touch) const {
  if (!has_cutouts_ || !touch.found()) return false;
  const Hit hit = Describe(touch, false);
  const Material& material = model_.materials[hit.label.material];
  return material.cutout && material.textures.color.NearestPixel(hit.uv)[3] < 128;
}

Touch ModelTracer::Trace(const Ray& ray, float max_distance) const {
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  for (float near = 0;;) {
    RTCRayHit query{.ray = ToEmbree(ray, near, max_distance)};
    query.hit.geomID = query.hit.primID = query.hit.instID[0] = RTC_INVALID_GEOMETRY_ID;
    rtcIntersect1(embree_->scene, &context, &query);
    const Touch touch{query.ray.tfar, query.hit.instID[0], query.hit.primID, query.hit.u,
                      query.hit.v};
    if (!InCutout(touch)) return touch;
    near = touch.distance * 1.00001F + 1e-6F;
  }
}

Touch ModelTracer::TraceThrough(const Ray& ray, float max_distance,
                                std::vector<Item>& items) const {
  struct Passage : RTCIntersectContext {
    const ModelTracer* tracer;
    std::vector<Item>* items;
    Touch first;
  } passage{{}, this, &items, {max_distance}};
  rtcInitIntersectContext(&passage);
  // Each hit is noted and then refused, so the ray goes on.
  passage.filter = [](const RTCFilterFunctionNArguments* arguments) {
    Passage& own = *static_cast<Passage*>(arguments->context);
    const RTCHit hit = rtcGetHitFromHitN(arguments->hit, 1, 0);
    const Touch touch{RTCRayN_tfar(arguments->ray, 1, 0), hit.instID[0], hit.primID, hit.u, hit.v};
    arguments->valid[0] = 0;
    if (own.tracer->InCutout(touch)) return;
    own.items->push_back(own.tracer->ItemOf(touch));
    const auto rank = [](const Touch& of) {
      return std::tie(of.distance, of.instance, of.triangle);
    };
    if (rank(touch) < rank(own.first)) own.first = touch;
  };
  RTCRayHit query{.ray = ToEmbree(ray, 0, max_distance)};
  query.hit.geomID = query.hit.primID = query.hit.instID[0] = RTC_INVALID_GEOMETRY_ID;
  rtcIntersect1(embree_->scene, &passage, &query);
  return passage.first;
}

std::array<Touch, Packet::kSize> ModelTracer::Trace(const Packet& packet) const {
  PacketQuery query(packet);
  rtcIntersect8(query.valid, embree_->scene, &query.context, &query.rays);
  const RTCHit8& hits = query.rays.hit;
  std::array<Touch, Packet::kSize> touches;
  for (int i = 0; i < Packet::kSize; ++i) {
    touches[i] = {query.rays.ray.tfar[i], hits.instID[0][i], hits.primID[i], hits.u[i], hits.v[i]};
    if (InCutout(touches[i])) touches[i] = Trace(packet.rays[i], packet.max_distances[i]);
  }
  return touches;
}

bool ModelTracer::Blocked(const Ray& ray) const {
  if (has_cutouts_) return Trace(ray, INFINITY).found();
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  RTCRay query = ToEmbree(ray, 0, INFINITY);
  rtcOccluded1(embree_->scene, &context, &query);
  return query.tfar < 0;
}

std::array<bool, Packet::kSize> ModelTracer::Blocked(const Packet& packet) const {
  PacketQuery query(packet);
  rtcOccluded8(query.valid, embree_->scene, &query.context, &query.rays.ray);
  std::array<bool, Packet::kSize> blocked{};
  for (int i = 0; i < Packet::kSize; ++i) {
    blocked[i] = query.rays.ray.tfar[i] < 0 && (!has_cutouts_ || Blocked(packet.rays[i]));
  }
  return blocked;
}

}  // namespace sapwood
