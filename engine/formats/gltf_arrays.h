// The binary arrays of a glTF file, y up and ready to write.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/formats/mesh_files.h"
#include "engine/geometry/motion.h"

namespace sapwood {

// States of growth in an animation, as morph targets, before the present one.
inline constexpr int kGrowthTargets = 12;

struct GltfArray {
  enum Component { kByte = 5120, kUnsignedShort = 5123, kFloat = 5126 };

  std::string semantic;  // Of an attribute; empty for indices.
  int morph_target = -1;
  Component component = kFloat;
  int width = 1;  // Components an element.
  size_t count = 0;
  std::optional<Box> bounds;
  std::string bytes;
  // The EXT_meshopt_compression filter, if `bytes` are compressed.
  const char* filter = nullptr;

  // Bytes an element, before compression.
  size_t stride() const { return component == kByte ? 4 : width * (component == kFloat ? 4 : 2); }
};

// What the settings need to know of a plant, beyond its triangles.
struct GroupMotion {
  GroupMotion() = default;
  GroupMotion(const Group& group, const GlbSettings& settings);

  std::optional<Limbs> limbs;
  std::vector<EarlierPlant> earlier;
};

// The attributes, morph targets and indices of a primitive.
std::vector<GltfArray> PieceArrays(const Baker& baker, const Piece& piece,
                                   const GroupMotion& motion, bool compress);
std::vector<GltfArray> ShapeArraysOf(const Surface& surface, bool compress);

// The EXT_mesh_gpu_instancing attributes of some placements of a batch.
std::vector<GltfArray> InstanceArrays(const Group& group, const Batch& batch,
                                      std::span<const uint32_t> items, const GroupMotion& motion,
                                      bool compress);

// The times and morph weights of the growth animation.
std::vector<GltfArray> AnimationArrays(float seconds);

}  // namespace sapwood
