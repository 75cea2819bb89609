// Sensing, drinking, showing and storing. root_growth.cc grows them.
#include "engine/growth/rhizomorph/root_system.h"

#include "absl/container/flat_hash_map.h"
#include "engine/plant/table.h"

namespace sapwood::rhizomorph {
namespace {

// Equation 9's sigmoid.  Uptake is full until the soil is somewhat below field capacity.
float Availability(float moisture) { return SmoothStep(0.1F, 0.85F, moisture); }

struct Header {
  uint64_t key = 0;
  uint32_t steps = 0;
  PartId next_id = 0;
  ShootId next_axis = 0;
  Vec3 ground_normal = UnitZ();

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("key", &Header::key);
    visit("steps", &Header::steps);
    visit("next_id", &Header::next_id);
    visit("next_axis", &Header::next_axis);
    visit("ground_normal", &Header::ground_normal);
  }
};

}  // namespace

RootSystem::RootSystem(Random random)
    : system_{.next_id = kFirstRootId, .next_axis = kFirstRootId}, key_(random.key()) {}

void RootSystem::Germinate(const v1::Roots& traits, double age_days) {
  if (system_.next_id > kFirstRootId) return;
  const int32_t row = system_.Branch(kNoRow, -UnitZ(), traits.tip_diameter(), age_days);
  system_.segments[row].vertical = 1;
  system_.Lengthen(row, traits.internode_length() / 10);
}

RootReport RootSystem::Sense(const v1::Roots& traits, const Soil& soil, Vec3 origin) const {
  constexpr float kFluxPerInternode = 3.5F;
  double length = 0;
  double wet_length = 0;
  double moisture = 0;
  double nutrients = 0;
  int tips = 0;
  for (const Segment& segment : system_.segments) {
    length += segment.length;
    const std::optional<size_t> cell = soil.grid().CellAt(origin + segment.end);
    if (!cell) continue;
    wet_length += segment.length * Availability(soil.Moisture(*cell));
    moisture += segment.length * Min(soil.Moisture(*cell), 1.2F);
    if (segment.is_tip == 0) continue;
    nutrients += soil.Nutrients(*cell);
    ++tips;
  }
  return {{static_cast<float>(kFluxPerInternode * wet_length / traits.internode_length()),
           system_.Maintenance(traits.internode_length(), traits.tip_diameter())},
          static_cast<float>(length),
          static_cast<float>(length > 0 ? wet_length / length : 0),
          static_cast<float>(length > 0 ? moisture / length : 0),
          static_cast<float>(tips > 0 ? nutrients / tips : 1)};
}

std::vector<Draught> RootSystem::Drink(const Soil& soil, Vec3 origin, float litres,
                                       float days) const {
  // The volume of soil, in cubic metres, whose nutrients a metre of root takes in a day.
  constexpr float kForaging = 8.6e-5F;
  std::vector<Draught> draughts;
  absl::flat_hash_map<size_t, size_t> index_of;
  double wet_length = 0;
  for (const Segment& segment : system_.segments) {
    const std::optional<size_t> cell = soil.grid().CellAt(origin + segment.end);
    if (!cell) continue;
    const auto [entry, added] = index_of.try_emplace(*cell, draughts.size());
    if (added) draughts.push_back({*cell, 0, 0});
    const float wet = segment.length * Availability(soil.Moisture(*cell));
    draughts[entry->second].litres += wet;
    draughts[entry->second].nutrient_share +=
        kForaging * segment.length * days / soil.grid().cell_volume();
    wet_length += wet;
  }
  for (Draught& draught : draughts) draught.litres *= wet_length > 0 ? litres / wet_length : 0;
  return draughts;
}

bool RootSystem::HasFineRoot(const v1::Roots& traits, const Segment& segment) const {
  return segment.is_tip == 0 && segment.stripped == 0 && segment.depth > 3 &&
         segment.diameter < 5 * traits.tip_diameter() &&
         Random::FromKey(key_).For(~segment.id).Chance(traits.fine_roots());
}

void RootSystem::Attach(const v1::Roots& traits, int style, PlantGraph& graph) const {
  const PartId next_part_id = graph.next_part_id;
  const ShootId next_shoot_id = graph.next_shoot_id;
  system_.Publish(PartKind::kRoot, style, graph, [&](size_t index, int32_t row) {
    const Segment& segment = system_.segments[index];
    if (!HasFineRoot(traits, segment)) return;
    // Fine roots take no part in the signals, so they need no state. None may break the surface.
    const Random random = Random::FromKey(key_).For(~segment.id);
    Vec3 direction = BudDirection(segment, 1, random.For(0).Uniform(1, 1.6F));
    const float length = traits.internode_length() * random.For(1).Uniform(0.6F, 1.6F);
    if (Dot(segment.end + direction * length, ground_normal_) > 0)
      direction -= ground_normal_ * (2 * Max(0, Dot(direction, ground_normal_)));
    graph.AddNode(
        {.parent = row,
         .shoot = segment.axis,
         .kind = PartKind::kRoot,
         .style = static_cast<uint8_t>(style),
         .birth_day = segment.birth_day,
         .rotation = Inverse(graph.nodes.orientation[row]) * RotationBetween(UnitZ(), direction),
         .length = length,
         .radius = static_cast<float>(traits.tip_diameter() / 4)});
  });
  graph.next_part_id = next_part_id;
  graph.next_shoot_id = next_shoot_id;
}

void RootSystem::Detach(PlantGraph& graph) {
  const auto truncate = []<typename Table>(Table& table) {
    const size_t kept = std::ranges::lower_bound(table.id, kFirstRootId) - table.id.begin();
    Table::Columns(table, [kept](std::string_view, auto& column) { column.resize(kept); });
  };
  truncate(graph.nodes);
  truncate(graph.shoots);
}

void RootSystem::FollowCut(const v1::Roots& traits, const PlantGraph& graph) {
  for (Segment& segment : system_.segments) {
    if (HasFineRoot(traits, segment) && graph.FindNode(segment.id + 1) == kNoRow)
      segment.stripped = 1;
  }
  system_.FollowCut(graph, /*buds=*/2);
}

void RootSystem::Save(PlantBlob& blob) const {
  SaveRecords(
      "roots.header",
      std::vector<Header>{{key_, steps_, system_.next_id, system_.next_axis, ground_normal_}},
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
  roots.system_.next_id = header[0].next_id;
  roots.system_.next_axis = header[0].next_axis;
  RETURN_IF_ERROR(LoadRecords("roots.segments", blob, roots.system_.segments));
  if (!roots.system_.IsSound(kFirstRootId)) return Damaged("a plant's roots");
  return std::optional(std::move(roots));
}

}  // namespace sapwood::rhizomorph
