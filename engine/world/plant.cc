#include "engine/world/plant.h"

#include "engine/plant/graph_storage.h"
#include "engine/world/plant_physics.h"

namespace sapwood {

using rhizomorph::RootSystem;

namespace {

constexpr float kVigourInDarkness = 0.2F;

// The two share a table in the store.
struct StoredVitals : PlantClock, Vitals {
  template <typename Visit>
  static void Fields(Visit visit) {
    PlantClock::Fields(visit);
    Vitals::Fields(visit);
  }
};

}  // namespace

Plant::Plant(uint32_t id, SharedSpecies species, Start joined, PlantGraph graph,
             std::unique_ptr<Grower> grower)
    : start(joined),
      clock{.paced_since = joined.hour, .development = joined.age_days},
      vitals{.rooted_to = joined.age_days},
      grown(std::move(graph)),
      id_(id),
      species_(std::move(species)),
      grower_(std::move(grower)) {}

Plant::Plant(const Plant& other)
    : start(other.start),
      clock(other.clock),
      vitals(other.vitals),
      grown(other.grown),
      roots(other.roots),
      thirst(other.thirst),
      life(other.life),
      physics(other.physics),
      posed(other.posed),
      id_(other.id_),
      species_(other.species_),
      grower_(other.grower_->Clone()) {}

absl::StatusOr<std::shared_ptr<Plant>> Plant::Load(uint32_t id, SharedSpecies species,
                                                   const PlantBlob& blob, int64_t hour) {
  const Start start{blob.start_hour(), blob.start_age_days(), blob.from_file()};
  std::vector<StoredVitals> vitals;
  RETURN_IF_ERROR(LoadRecords("vitals", blob, vitals));
  const auto is_age = [](double days) { return days >= 0 && days < 1e8; };
  if (vitals.size() != 1 || start.hour < 0 || start.hour > vitals[0].paced_since ||
      vitals[0].paced_since > hour || !is_age(start.age_days) || !is_age(vitals[0].development) ||
      !is_age(vitals[0].rooted_to) || vitals[0].pace < 0 ||
      vitals[0].pace > physiology::kGreatestPace) {
    return Damaged("a plant's age");
  }
  ASSIGN_OR_RETURN(PlantGraph graph, LoadGraph(blob, species->proto().organs_size(),
                                               species->proto().stem_styles_size()));
  auto plant = std::make_shared<Plant>(id, std::move(species), start, std::move(graph), nullptr);
  plant->clock = vitals[0];
  plant->vitals = vitals[0];
  ASSIGN_OR_RETURN(plant->grower_,
                   plant->species_->model->Load(blob, plant->clock.At(hour), plant->grown));
  ASSIGN_OR_RETURN(plant->roots, RootSystem::Load(blob));
  if (plant->roots &&
      std::max(blob.next_part_id(), blob.next_shoot_id()) > rhizomorph::kFirstRootId)
    return Damaged("a plant's ids");
  std::vector<physiology::Thirst> thirst;
  RETURN_IF_ERROR(LoadRecords("thirst", blob, thirst));
  if (!thirst.empty()) plant->thirst = thirst[0];
  if (!plant->thirst.IsSound()) return Damaged("a plant's books of water");
  ASSIGN_OR_RETURN(plant->life, physiology::Life::Load(blob));
  plant->AttachRoots();
  RETURN_IF_ERROR(LoadPhysics(blob, hour, *plant));
  return plant;
}

void Plant::Save(PlantBlob& blob) const {
  blob.set_start_hour(start.hour);
  blob.set_start_age_days(start.age_days);
  blob.set_from_file(start.from_file);
  SaveRecords("vitals", std::vector{StoredVitals{clock, vitals}}, blob);
  if (roots) {
    SaveGraph(ShootGraph(), blob);
    roots->Save(blob);
    SaveRecords("thirst", std::vector{thirst}, blob);
  } else {
    SaveGraph(grown, blob);
  }
  grower_->Save(blob);
  if (life) life->Save(blob);
  SavePhysics(*this, blob);
}

PlantGraph Plant::ShootGraph() const {
  PlantGraph graph = grown;
  if (roots) RootSystem::Detach(graph);
  return graph;
}

size_t Plant::ByteSize() const {
  size_t bytes = sizeof(*this) + grower_->ByteSize() + PhysicsBytes(*this) +
                 (life ? life->ByteSize() : 0) +
                 (roots ? roots->system().segments.capacity() * sizeof(rhizomorph::Segment) : 0);
  const auto add = [&](std::string_view, const auto& column) {
    bytes += column.capacity() * sizeof(column[0]) * (posed ? 2 : 1);
  };
  Nodes::Columns(grown.nodes, add);
  Organs::Columns(grown.organs, add);
  return bytes;
}

bool Plant::IsDormant(int64_t hour) const {
  return grower_->IsDormant(clock.At(hour)) || (life && life->phenology.resting != 0);
}

float Plant::Vigour() const {
  const float fed = Min(thirst.turgor, life ? life->nitrogen.Expansion() : 1);
  return Clamp(Min(vitals.soil_vigour, fed) * (1 - (1 - kVigourInDarkness) * vitals.shade), 0.01F,
               1);
}

void Plant::Unsettle() {
  posed = nullptr;
  if (roots) RootSystem::Detach(grown);
}

void Plant::SettleShoots(int64_t hour) {
  grower_->Settle(clock.At(hour), grown);
  if (life) life->Fade(traits(), clock.At(hour), vitals.dead != 0, grown);
}

void Plant::Settle(int64_t hour) {
  SettleShoots(hour);
  for (size_t row = 0; vitals.dead != 0 && row < grown.organs.size(); ++row) {
    if (grown.organs.kind[row] == PartKind::kLeaf) grown.organs.maturity[row] = 2;
  }
  AttachRoots();
}

void Plant::AttachRoots() {
  if (roots) roots->Attach(species_->proto().roots(), species_->root_style, grown);
}

void Plant::Die(int64_t hour, physiology::Death death) {
  if (std::exchange(vitals.dead, 1) != 0) return;
  vitals.cause = death.cause;
  vitals.fatal_c = death.celsius;
  clock.SetPace(hour, 0);
}

void Plant::TakeRoot(int64_t hour, rhizomorph::RootSystem system) {
  float length = 0;
  for (const rhizomorph::Segment& segment : system.system().segments) length += segment.length;
  vitals.greatest_leaf_area = 3 * length / species_->proto().roots().length_per_leaf_area();
  vitals.rooted_to = clock.At(hour);
  roots = std::move(system);
  AttachRoots();
}

void Plant::FollowRootCut() {
  const v1::Roots& traits = species_->proto().roots();
  const double before = roots->AbsorbingLength(traits, vitals.rooted_to);
  roots->FollowCut(traits, grown);
  const double left = before > 0 ? roots->AbsorbingLength(traits, vitals.rooted_to) / before : 1;
  thirst.fine_roots *= left;
  if (life) life->carbon.LoseRoots(1 - left);
}

Removed Plant::Cut(int64_t hour, std::span<const int32_t> node_rows,
                   std::span<const int32_t> organ_rows) {
  const Nodes& nodes = grown.nodes;
  std::vector<PartId> stumps;
  for (const int32_t row : node_rows) {
    if (nodes.kind[row] == PartKind::kStem && nodes.parent[row] != kNoRow)
      stumps.push_back(nodes.id[nodes.parent[row]]);
  }
  Removed removed{static_cast<uint32_t>(nodes.size()), static_cast<uint32_t>(grown.organs.size())};
  grown.Remove(node_rows, organ_rows);
  removed.nodes -= nodes.size();
  removed.organs -= grown.organs.size();
  std::erase_if(stumps, [this](PartId id) { return grown.FindNode(id) == kNoRow; });
  if (roots) FollowRootCut();
  Unsettle();
  grower_->AfterCut(clock.At(hour), grown, stumps);
  Settle(hour);
  return removed;
}

absl::StatusOr<std::shared_ptr<Plant>> Plant::WithSpecies(SharedSpecies species,
                                                          int64_t hour) const {
  // Loading checks that the new species has all that the plant refers to.
  PlantBlob blob;
  Save(blob);
  ASSIGN_OR_RETURN(std::shared_ptr<Plant> plant, Load(id_, std::move(species), blob, hour));
  plant->Unsettle();
  plant->grower_->AfterChange(clock.At(hour), plant->grown);
  plant->Settle(hour);
  return plant;
}

}  // namespace sapwood
