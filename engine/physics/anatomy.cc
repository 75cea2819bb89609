#include "engine/physics/anatomy.h"

#include <algorithm>

#include "engine/plant/measures.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {
namespace {

enum TissueIndex : uint8_t { kBlade, kStalk, kShoot, kWood };

// Of a blade's area, given that leaves turn with the wind and shelter each other.
constexpr float kExposure = 0.35F;
constexpr float kLeastSize = 1e-5F;
// A leaf's veins carry water as one vessel of this radius, for each metre of the blade's length.
constexpr float kVeinRadius = 0.004F;

Tissue Read(const v1::Tissue& tissue) {
  const auto narrow = [](double value) { return static_cast<float>(value); };
  return {narrow(tissue.loss_rate() / 3.6e9), narrow(tissue.steepness()),
          narrow(tissue.midpoint()),          narrow(tissue.limp_stiffness()),
          narrow(tissue.modulus_pa()),        narrow(tissue.load_margin()),
          narrow(tissue.water_share())};
}

TissueIndex TissueOfSegment(PartKind kind, bool old) {
  if (kind == PartKind::kVein) return kBlade;
  if (kind == PartKind::kPetiole || kind == PartKind::kPeduncle) return kStalk;
  return old || kind == PartKind::kRoot ? kWood : kShoot;
}

}  // namespace

float Tissue::Turgor(float fullness) const {
  if (fullness >= 1) return 1;
  return (1 + expf(steepness * (midpoint - 1))) /
         (1 + expf(Min(steepness * (midpoint - fullness), 60)));
}

Anatomy::Anatomy(const PlantGraph& plant, size_t segment_count, const v1::Species& kind,
                 std::span<const OrganSize> organ_sizes, double age)
    : graph(plant),
      species(kind),
      sizes(organ_sizes),
      tissues{Read(kind.wilting().blade()), Read(kind.wilting().stalk()),
              Read(kind.wilting().shoot()), Read(kind.wilting().wood())},
      segments(segment_count) {
  const v1::Wilting& traits = kind.wilting();
  const auto thickness = static_cast<float>(traits.blade_thickness_m());
  const Nodes& nodes = graph.nodes;
  parts.reserve(segments + graph.organs.size());
  for (int32_t row = 0; row < static_cast<int32_t>(segments); ++row) {
    const TissueIndex tissue = TissueOfSegment(
        nodes.kind[row], age - nodes.birth_day[row] + 1e-3 >= traits.woody_after_days());
    const float length = Max(nodes.length[row], kLeastSize);
    const float radius = Max(nodes.radius[row], kLeastSize);
    const float blade = tissue == kBlade ? length * traits.vein_spacing_m() : 0;
    parts.push_back({nodes.id[row], nodes.parent[row], row, tissue, length, radius,
                     kPi * radius * radius * length + blade * thickness,
                     tissues[tissue].loss * Max(blade, 2 * kPi * radius * length),
                     Max(kExposure * blade, 1.5F * radius * length)});
  }
  const Organs& organs = graph.organs;
  for (int32_t row = 0; row < std::ssize(organs.id); ++row) {
    if (organs.kind[row] != PartKind::kLeaf) continue;
    const float length = Max(organs.scale[row], kLeastSize);
    const float area = Max(OrganArea(organs, row, sizes), kLeastSize * kLeastSize);
    parts.push_back({organs.id[row], organs.node[row], row, kBlade, length, kVeinRadius * length,
                     area * thickness, tissues[kBlade].loss * area, kExposure * area});
  }
}

int32_t Anatomy::Find(PartId id) const {
  if (const int32_t row = graph.FindNode(id); row != kNoRow)
    return static_cast<size_t>(row) < segments ? row : kNoRow;
  const int32_t row = graph.FindOrgan(id);
  if (row == kNoRow) return kNoRow;
  if (graph.organs.kind[row] != PartKind::kLeaf) return graph.organs.node[row];
  return static_cast<int32_t>(
      std::ranges::lower_bound(parts.begin() + segments, parts.end(), id, {}, &Part::id) -
      parts.begin());
}

}  // namespace sapwood
