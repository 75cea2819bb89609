#include "engine/physiology/life.h"

#include "engine/core/random.h"
#include "engine/physiology/harm.h"
#include "engine/physiology/photosynthesis.h"
#include "engine/plant/table.h"

namespace sapwood::physiology {
namespace {

// A plant feels shaded below this share of the sky, or this much light in MJ/m2 a day.
constexpr float kOpenSky = 0.7F;
constexpr float kDimLight = 2;
// A leaf with more than this share of the light on the best stays, however dark it is. The second
// is for a herb that has no room and has yet to flower.
constexpr float kShadedShare = 0.15F;
constexpr float kCrowdedShare = 0.8F;
// The mean share of the sky on its leaves at which it has no room for more, and ample.
constexpr float kNoRoom = 0.15F;
constexpr float kAmpleRoom = 0.27F;
// With more plenty and room than this, it keeps leaves that do not pay.
constexpr float kEnoughForShade = 0.8F;
constexpr float kEnoughRoom = 0.05F;
// A plant grows in full at this many MJ/m2, and at about half with so many times the least that a
// leaf needs.
constexpr float kFullLight = 8.5F;
constexpr float kHalfGrowth = 14;
constexpr float kCrowdedLeaves = 0.2F;  // What new leaves get as the room runs out.
constexpr float kDryWilt = 0.7F;
constexpr float kFertileStomata = 0.4F;  // With less, fewer flowers set fruit.

struct StoredCatch : Catch {
  float summit = 1;

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("sky", &Catch::sky);
    visit("sun", &Catch::sun);
    visit("summit", &StoredCatch::summit);
  }
};

template <typename Record>
absl::Status LoadOne(std::string_view name, const PlantBlob& blob, Record& record) {
  std::vector<Record> records;
  RETURN_IF_ERROR(LoadRecords(name, blob, records));
  if (records.size() != 1) return Damaged(absl::StrCat("table ", std::string(name)));
  record = records[0];
  return absl::OkStatus();
}

bool IsSound(const Ration& ration) {
  return std::min({ration.plenty, ration.leaves, ration.fruit}) > 0 &&
         std::min({ration.fertility, ration.light, ration.shade, ration.leaf_area,
                   ration.least_light}) >= 0 &&
         std::max({ration.plenty, ration.leaves, ration.fruit, ration.fertility, ration.light,
                   ration.shade}) <= 1 &&
         ration.drawn >= 1 && ration.drawn <= 10;
}

// A reckoning is a pass over every part, so a large plant, whose days differ little, has fewer.
uint32_t DaysToReckoning(const Traits& traits, size_t parts, bool flexible, const Memory& memory) {
  if (memory.dormant != 0) return flexible ? 60 : 365;
  if (!traits.woody) return std::clamp<size_t>(parts / 1500, 1, 5);
  if (flexible) return std::clamp<size_t>(parts / 1500, 4, 15);
  // A crown changes fastest in spring.
  const size_t most = traits.deciduous() ? std::clamp<size_t>(memory.awake_days, 30, 100) : 100;
  return std::clamp<size_t>(parts / 200, 10, most);
}

}  // namespace

absl::StatusOr<std::optional<Life>> Life::Load(const PlantBlob& blob) {
  std::vector<Memory> memory;
  RETURN_IF_ERROR(LoadRecords("life.memory", blob, memory));
  if (memory.empty()) return std::optional<Life>();
  Life life{.memory = memory[0]};
  StoredCatch whole;
  RETURN_IF_ERROR(LoadOne("life.phenology", blob, life.phenology));
  RETURN_IF_ERROR(LoadOne("life.books", blob, life.carbon.books));
  RETURN_IF_ERROR(LoadOne("life.ration", blob, life.ration));
  RETURN_IF_ERROR(LoadOne("life.catch", blob, whole));
  RETURN_IF_ERROR(LoadOne("life.stalks", blob, life.exposure.stalks));
  RETURN_IF_ERROR(LoadRecords("life.leaves", blob, life.exposure.classes));
  RETURN_IF_ERROR(LoadRecords("life.segments", blob, life.carbon.ledger.segments));
  RETURN_IF_ERROR(LoadRecords("life.organs", blob, life.carbon.ledger.organs));
  std::vector<Nitrogen> nitrogen;
  RETURN_IF_ERROR(LoadRecords("life.nitrogen", blob, nitrogen));
  if (!nitrogen.empty()) life.nitrogen = nitrogen[0];
  life.exposure.whole = whole;
  life.exposure.summit = whole.summit;
  if (!life.phenology.IsSound() || !life.carbon.IsSound() || !life.exposure.IsSound() ||
      !life.nitrogen.IsSound() || !IsSound(life.ration) || life.memory.light < 0) {
    return Damaged("a plant's carbon and calendar");
  }
  return std::optional(std::move(life));
}

void Life::Save(PlantBlob& blob) const {
  SaveRecords("life.memory", std::vector{memory}, blob);
  SaveRecords("life.phenology", std::vector{phenology}, blob);
  SaveRecords("life.books", std::vector{carbon.books}, blob);
  if (nitrogen.given > 0) SaveRecords("life.nitrogen", std::vector{nitrogen}, blob);
  SaveRecords("life.ration", std::vector{ration}, blob);
  SaveRecords("life.catch", std::vector{StoredCatch{exposure.whole, exposure.summit}}, blob);
  SaveRecords("life.stalks", std::vector{exposure.stalks}, blob);
  SaveRecords("life.leaves", exposure.classes, blob);
  SaveRecords("life.segments", carbon.ledger.segments, blob);
  SaveRecords("life.organs", carbon.ledger.organs, blob);
}

size_t Life::ByteSize() const {
  return (carbon.ledger.segments.capacity() + carbon.ledger.organs.capacity()) * sizeof(Account);
}

void Life::Live(const Traits& traits, const Sky& day, float stomata, bool dormant) {
  // Each lowers what a leaf can fix in full sun, and by less what it makes of dim light.
  const float able = stomata * nitrogen.Photosynthesis();
  carbon.Live(sqrtf(able) * Photosynthesis(traits, exposure, carbon.books.green_area, able, day),
              day.weather, ration, dormant);
  memory.light = Lerp(memory.light, day.light(), 0.2F);
  memory.harm = Max(0, memory.harm - 0.02F);
  const float fertility = Fertility(traits, day.weather) * SmoothStep(0, kFertileStomata, stomata);
  ration.fertility = Clamp(Lerp(ration.fertility, fertility, 0.3F), 0, 1);
  if (memory.days_to_reckoning > 0) --memory.days_to_reckoning;
  memory.awake_days = dormant ? 0 : memory.awake_days + 1;
  if (dormant && memory.dormant == 0) memory.days_to_reckoning = 0;
  // Its first leaves need some days to unfold.
  if (!dormant && std::exchange(memory.dormant, 0) != 0)
    memory.days_to_reckoning = static_cast<uint32_t>(traits.memory_days / 10);
}

void Life::HeedLight(const Traits& traits, float days, bool flowered) {
  const float top = exposure.TopOpenness();
  const float on_top = Max(top, exposure.summit);
  const float sky = Min(on_top / kOpenSky, 1);
  ration.shade = 1 - sky * Min(memory.light / kDimLight, 1);
  ration.drawn = 1 + traits.values.shade_elongation() * ration.shade;
  const float least = traits.values.least_light_mj_per_m2();
  // Growth saturates with the light on a plant's top.
  const float half = kHalfGrowth * least + 1e-3F;
  const float light = on_top * memory.light;
  const float allowed = Min(light / (light + half) * (kFullLight + half) / kFullLight, 1);
  ration.light = Clamp(Lerp(allowed, ration.light, expf(-3 * days / traits.memory_days)), 0, 1);
  // A herb's leaves expand by the light that falls on each of them.
  const float openness = exposure.Openness() * exposure.Crowding(carbon.books.green_area) /
                         Max(exposure.summit, kOpenSky);
  const float room = traits.woody ? 1 : SmoothStep(kNoRoom, kAmpleRoom, openness);
  ration.leaves *=
      ration.light * Lerp(kCrowdedLeaves * SmoothStep(kNoRoom / 3, kNoRoom, openness), 1, room);
  const float shaded = flowered ? kShadedShare : Lerp(kCrowdedShare, kShadedShare, room);
  const bool can_spare = ration.plenty > kEnoughForShade && room > kEnoughRoom;
  ration.least_light = can_spare ? 0 : Min(least / Max(memory.light, 1e-3F), shaded * top);
}

void Life::Reckon(const Traits& traits, const Body& body, bool flexible, bool dormant,
                  float turgor) {
  const float days = carbon.books.days;
  carbon.Reckon(traits, body, flexible, dormant, ration);
  if (!dormant) HeedLight(traits, days, body.development >= traits.flowering_age);
  const float youth = Max(1 - 2 * Senescence(traits, body.development), 0.01F);
  ration.plenty = Min(ration.plenty, youth);
  ration.leaves = Max(Min(ration.leaves, youth) * Min(turgor, nitrogen.Expansion()), kLeastShare);
  memory.dormant = dormant ? 1 : 0;
  memory.days_to_reckoning = DaysToReckoning(traits, body.graph.part_count(), flexible, memory);
}

void Life::Fade(const Traits& traits, double development, bool dead, PlantGraph& graph) const {
  nitrogen.Pale(development, graph);
  const float senescence = dead ? 1 : Senescence(traits, development);
  if (senescence == 0 && phenology.autumn == 0) return;
  Organs& organs = graph.organs;
  const float last_born =
      std::isfinite(traits.flowering_age) ? traits.flowering_age : traits.maturity_age();
  for (size_t row = 0; row < organs.size(); ++row) {
    if (organs.kind[row] != PartKind::kLeaf) continue;
    const float luck = Random(organs.id[row]).Uniform();
    const float rank = 0.8F * Min(organs.birth_day[row] / Max(last_born, 1), 1) + 0.2F * luck;
    const float yellow = Max(2.2F * senescence - rank, phenology.autumn * (1 + 0.8F * luck));
    if (yellow <= 0) continue;
    organs.maturity[row] = Max(organs.maturity[row], Min(1 + yellow, 2));
    if (senescence > 0)
      organs.wilt[row] = Max(organs.wilt[row], kDryWilt * SmoothStep(0.6F, 1.2F, yellow));
  }
}

}  // namespace sapwood::physiology
