// Sensing and storing. root_growth.cc grows them, and root_graph.cc shows them.
#include "engine/growth/rhizomorph/root_system.h"

#include "absl/container/flat_hash_map.h"
#include "engine/plant/table.h"

namespace sapwood::rhizomorph {
namespace {

// Equation 9's sigmoid.  Uptake is full until the soil is somewhat below field capacity.
float Availability(float moisture) { return SmoothStep(0.1F, 0.85F, moisture); }

// A root loses its fine roots as it ages, over the time in which a tip grows a metre.
float Absorbing(const v1::Roots& traits, const Segment& segment, double age_days) {
  constexpr float kOldShare = 0.3F;
  const float metres = Max(age_days - segment.birth_day, 0) * traits.growth_rate();
  return segment.length * Lerp(kOldShare, 1, 1 / (1 + metres * metres));
}

struct Header {
  uint64_t key = 0;
  uint32_t steps = 0;
  PartId next_id = 0;
  ShootId next_axis = 0;
  Vec3 ground_normal = UnitZ();
  uint8_t flared = 0;

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("key", &Header::key);
    visit("steps", &Header::steps);
    visit("next_id", &Header::next_id);
    visit("next_axis", &Header::next_axis);
    visit("ground_normal", &Header::ground_normal);
    visit("flared", &Header::flared);
  }
};

}  // namespace

RootSystem::RootSystem(Random random)
    : system_{.next_id = kFirstRootId, .next_axis = kFirstRootId}, key_(random.key()) {}

bool RootSystem::Germinate(const v1::Roots& traits, double age_days) {
  if (!system_.segments.empty()) return false;
  // The first segment is the collar: so short that what it bears leaves from the foot of the stem.
  const float stub = Min(traits.internode_length() / 5, 0.01F);
  const int32_t collar = system_.Branch(kNoRow, -UnitZ(), traits.tip_diameter(), age_days);
  system_.segments[collar].vertical = 1;
  system_.segments[collar].buds = traits.habit().collar_roots();
  system_.Lengthen(collar, stub);
  system_.Lengthen(system_.Continue(collar, -UnitZ(), traits.tip_diameter(), age_days), stub);
  return true;
}

RootReport RootSystem::Sense(const v1::Roots& traits, const Land& land, Vec3 origin) const {
  constexpr float kFluxPerInternode = 3.5F;
  double length = 0;
  double wet_length = 0;
  double nutrients = 0;
  int tips = 0;
  for (const Segment& segment : system_.segments) {
    length += segment.length;
    const std::optional<Land::Spot> spot = land.Find(origin + segment.end);
    if (!spot) continue;
    const Soil& soil = land.blocks()[spot->block];
    wet_length += segment.length * Availability(soil.Moisture(spot->cell));
    if (segment.is_tip == 0) continue;
    nutrients += soil.Nutrients(spot->cell);
    ++tips;
  }
  return {{static_cast<float>(kFluxPerInternode * wet_length / traits.internode_length()),
           system_.Maintenance(traits.internode_length(), traits.tip_diameter())},
          static_cast<float>(length),
          static_cast<float>(length > 0 ? wet_length / length : 0),
          static_cast<float>(tips > 0 ? nutrients / tips : 1)};
}

double RootSystem::AbsorbingLength(const v1::Roots& traits, double age_days) const {
  double length = 0;
  for (const Segment& segment : system_.segments) length += Absorbing(traits, segment, age_days);
  return length;
}

RootZone RootSystem::Zone(const v1::Roots& traits, const Land& land, Vec3 origin,
                          double age_days) const {
  constexpr float kFineReach = 0.35F;  // Over that of the whole system.
  const float reach = traits.reach();
  const float spread = kFineReach * reach * Min(system_.segments.size() / 200.0F, 1);
  RootZone zone;
  absl::flat_hash_map<uint64_t, uint32_t> index_of;
  index_of.reserve(system_.segments.size() / 4);
  double total = 0;
  for (const Segment& segment : system_.segments) {
    // Its fine roots are short-lived, and now lie to one side of it, unless that is out of reach.
    const uint64_t luck = Random::FromKey(key_).For(uint64_t{steps_} << 32 | segment.id).key();
    const Vec3 aside{static_cast<int16_t>(luck) / 32768.0F,
                     static_cast<int16_t>(luck >> 16) / 32768.0F, 0};
    const Vec3 fine = segment.end + aside * spread;
    std::optional<Land::Spot> spot;
    if (fine.x * fine.x + fine.y * fine.y < reach * reach) spot = land.Find(origin + fine);
    if (!spot) spot = land.Find(origin + segment.end);
    if (!spot || segment.length == 0) continue;
    const auto [entry, added] =
        index_of.try_emplace(uint64_t{spot->block} << 32 | spot->cell, zone.cells.size());
    if (added) zone.cells.push_back({*spot, 0});
    const float length = Absorbing(traits, segment, age_days);
    zone.cells[entry->second].share += length;
    zone.drawn_length += segment.length;
    total += length;
  }
  for (RootZone::Cell& cell : zone.cells) cell.share /= total;
  return zone;
}

void RootSystem::Save(PlantBlob& blob) const {
  SaveRecords("roots.header",
              std::vector<Header>{
                  {key_, steps_, system_.next_id, system_.next_axis, ground_normal_, flared_}},
              blob);
  SaveRecords("roots.segments", system_.segments, blob);
}

absl::StatusOr<std::optional<RootSystem>> RootSystem::Load(const PlantBlob& blob) {
  std::vector<Header> header;
  RETURN_IF_ERROR(LoadRecords("roots.header", blob, header));
  if (header.empty()) return std::optional<RootSystem>();
  RootSystem roots(Random::FromKey(header[0].key));
  roots.steps_ = header[0].steps;
  roots.ground_normal_ = header[0].ground_normal;
  roots.flared_ = header[0].flared != 0;
  roots.system_.next_id = header[0].next_id;
  roots.system_.next_axis = header[0].next_axis;
  RETURN_IF_ERROR(LoadRecords("roots.segments", blob, roots.system_.segments));
  if (!roots.system_.IsSound(kFirstRootId)) return Damaged("a plant's roots");
  return std::optional(std::move(roots));
}

}  // namespace sapwood::rhizomorph
