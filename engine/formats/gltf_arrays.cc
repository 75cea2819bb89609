#include "engine/formats/gltf_arrays.h"

#include <meshoptimizer.h>

#include <array>
#include <cstring>

#include "engine/formats/text_writer.h"

namespace sapwood {
namespace {

// Bits of each component that compression keeps, against the largest of its element.
constexpr int kExact = 0;
constexpr int kPositionBits = 18;
constexpr int kMovementBits = 14;
constexpr int kUvBits = 14;
constexpr int kFloatBytes = 4;

// Collects arrays, compressing them if asked.
class ArrayList {
 public:
  explicit ArrayList(bool compress) : compress_(compress) {}

  std::vector<GltfArray> Take() { return std::move(arrays_); }

  // Elements of `values` are made of floats.
  template <typename Values>
  GltfArray& AddFloats(const std::string& semantic, const Values& values, int bits = kExact) {
    GltfArray array{.semantic = semantic,
                    .width = sizeof(values[0]) / kFloatBytes,
                    .count = values.size(),
                    .bytes = std::string(BytesOf(values))};
    const bool filtered = compress_ && bits != kExact;
    if (filtered) {
      meshopt_encodeFilterExp(array.bytes.data(), array.count, array.stride(), bits,
                              reinterpret_cast<const float*>(values.data()));
    }
    if (semantic == "POSITION") array.bounds = BoundsOf(array, filtered);
    return Add(std::move(array), filtered ? "EXPONENTIAL" : "NONE");
  }

  void AddNormals(std::span<const Vec3> normals) {
    if (!compress_) {
      AddFloats("NORMAL", Converted(normals));
      return;
    }
    std::vector<float> padded;
    for (const Vec3 normal : Converted(normals))
      padded.insert(padded.end(), {normal.x, normal.y, normal.z, 0});
    GltfArray array{
        .semantic = "NORMAL", .component = GltfArray::kByte, .width = 3, .count = normals.size()};
    array.bytes.resize(4 * array.count);
    meshopt_encodeFilterOct(array.bytes.data(), array.count, 4, 8, padded.data());
    Add(std::move(array), "OCTAHEDRAL");
  }

  void AddIndices(std::span<const uint32_t> indices, size_t vertex_count) {
    GltfArray& array = arrays_.emplace_back(
        GltfArray{.component = GltfArray::kUnsignedShort, .count = indices.size()});
    if (!compress_) {
      array.bytes = BytesOf(std::vector<uint16_t>(indices.begin(), indices.end()));
      return;
    }
    [[maybe_unused]] static const bool version_set = (meshopt_encodeIndexVersion(1), true);
    array.filter = "NONE";
    array.bytes.resize(meshopt_encodeIndexBufferBound(indices.size(), vertex_count));
    array.bytes.resize(
        meshopt_encodeIndexBuffer(reinterpret_cast<unsigned char*>(array.bytes.data()),
                                  array.bytes.size(), indices.data(), indices.size()));
  }

  template <typename Triangles>
  void AddTriangles(const Triangles& mesh) {
    AddFloats("POSITION", Converted(mesh.positions), kPositionBits);
    AddNormals(mesh.normals);
    AddFloats("TEXCOORD_0", mesh.uvs, kUvBits);
    AddIndices(mesh.indices, mesh.positions.size());
  }

  static std::vector<Vec3> Converted(std::span<const Vec3> vectors) {
    std::vector<Vec3> converted(vectors.size());
    std::ranges::transform(vectors, converted.begin(), YUp);
    return converted;
  }

 private:
  // Of the values as a reader will see them.
  static Box BoundsOf(const GltfArray& array, bool filtered) {
    std::vector<Vec3> points(array.count);
    std::memcpy(static_cast<void*>(points.data()), array.bytes.data(), array.bytes.size());
    if (filtered) meshopt_decodeFilterExp(points.data(), array.count, sizeof(Vec3));
    Box box;
    for (const Vec3 point : points) box.Add(point);
    return box;
  }

  GltfArray& Add(GltfArray array, const char* filter) {
    if (compress_) {
      std::string packed(meshopt_encodeVertexBufferBound(array.count, array.stride()), '\0');
      packed.resize(meshopt_encodeVertexBuffer(reinterpret_cast<unsigned char*>(packed.data()),
                                               packed.size(), array.bytes.data(), array.count,
                                               array.stride()));
      array.bytes = std::move(packed);
      array.filter = filter;
    }
    return arrays_.emplace_back(std::move(array));
  }

  bool compress_;
  std::vector<GltfArray> arrays_;
};

// The _PIVOT and _WIND attributes.
struct WindData {
  std::vector<Vec3> pivots;
  std::vector<std::array<float, 4>> values;

  void Add(const Limb& limb, Vec3 point) {
    const float reach = limb.length > 0 ? Min(Length(point - limb.pivot) / limb.length, 1) : 0;
    pivots.push_back(YUp(limb.pivot));
    values.push_back({limb.order, limb.stiffness, reach, limb.phase});
  }

  void MoveTo(ArrayList& list) const {
    if (pivots.empty()) return;
    list.AddFloats("_PIVOT", pivots, kPositionBits);
    list.AddFloats("_WIND", values, kPositionBits);
  }
};

}  // namespace

GroupMotion::GroupMotion(const Group& group, const GlbSettings& settings) {
  if (settings.wind) limbs.emplace(group);
  for (int i = 0; settings.animation_s && group.graph != nullptr && i < kGrowthTargets; ++i) {
    earlier.emplace_back(group, static_cast<float>(i) / kGrowthTargets);
  }
}

std::vector<GltfArray> PieceArrays(const Baker& baker, const Piece& piece,
                                   const GroupMotion& motion, bool compress) {
  const Mesh mesh = baker.Bake(piece);
  ArrayList list(compress);
  list.AddTriangles(mesh);

  std::vector<float> ids;
  WindData wind;
  for (size_t part = 0; part < mesh.ranges.size(); ++part) {
    const size_t first = ids.size();
    ids.resize(first + mesh.ranges[part].vertex_count, mesh.labels[part].part_id);
    if (!motion.limbs) continue;
    const Limb limb = motion.limbs->Of(*piece.batch, piece.begin + part);
    for (size_t i = first; i < ids.size(); ++i) wind.Add(limb, mesh.positions[i]);
  }
  list.AddFloats("_PART_ID", ids);
  wind.MoveTo(list);

  for (int target = 0; target < std::ssize(motion.earlier); ++target) {
    const Batch parts = motion.earlier[target].Parts(piece);
    Mesh then = baker.Bake(
        {piece.group, &parts, 0, piece.end - piece.begin, piece.vertices, piece.triangles});
    for (size_t i = 0; i < then.positions.size(); ++i) {
      then.positions[i] = YUp(then.positions[i] - mesh.positions[i]);
    }
    list.AddFloats("POSITION", then.positions, kMovementBits).morph_target = target;
  }
  return list.Take();
}

std::vector<GltfArray> ShapeArraysOf(const Surface& surface, bool compress) {
  ArrayList list(compress);
  list.AddTriangles(surface);
  return list.Take();
}

std::vector<GltfArray> InstanceArrays(const Group& group, const Batch& batch,
                                      std::span<const uint32_t> items, const GroupMotion& motion,
                                      bool compress) {
  std::vector<Vec3> translations;
  std::vector<Quat> rotations;
  std::vector<Vec3> scales;
  std::vector<float> ids;
  WindData wind;
  for (const uint32_t item : items) {
    const Placement& place = batch.placements[item];
    const Quat turn = place.orientation;
    translations.push_back(YUp(place.position));
    rotations.push_back({turn.x, turn.z, -turn.y, turn.w});
    scales.push_back({place.scale, place.scale, place.scale});
    ids.push_back(group.part_id(batch, item));
    if (motion.limbs) wind.Add(motion.limbs->Of(batch, item), place.position);
  }
  ArrayList list(compress);
  list.AddFloats("TRANSLATION", translations, kPositionBits);
  list.AddFloats("ROTATION", rotations);
  list.AddFloats("SCALE", scales, kUvBits);
  list.AddFloats("_PART_ID", ids);
  wind.MoveTo(list);
  return list.Take();
}

std::vector<GltfArray> AnimationArrays(float seconds) {
  // Key i shows target i alone, and the last key shows none: the plant as it is.
  std::vector<float> times;
  std::vector<float> weights((kGrowthTargets + 1) * kGrowthTargets);
  for (int key = 0; key <= kGrowthTargets; ++key) {
    times.push_back(seconds * key / kGrowthTargets);
    if (key < kGrowthTargets) weights[key * kGrowthTargets + key] = 1;
  }
  ArrayList list(false);
  list.AddFloats("input", times).bounds = Box{{}, {times.back(), 0, 0}};
  list.AddFloats("output", weights);
  return list.Take();
}

}  // namespace sapwood
