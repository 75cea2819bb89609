#include "engine/world/plant.h"

#include "engine/plant/graph_storage.h"

namespace sapwood {

using rhizomorph::RootSystem;

Plant::Plant(uint32_t id, SharedSpecies species, Start start, PlantGraph graph,
             std::unique_ptr<Grower> grower)
    : id_(id),
      species_(std::move(species)),
      start_(start),
      vitals_{
          .paced_since = start.hour, .development = start.age_days, .rooted_to = start.age_days},
      graph_(std::move(graph)),
      grower_(std::move(grower)) {}

Plant::Plant(const Plant& other)
    : id_(other.id_),
      species_(other.species_),
      start_(other.start_),
      vitals_(other.vitals_),
      graph_(other.graph_),
      grower_(other.grower_->Clone()),
      roots_(other.roots_),
      physics_(other.physics_),
      posed_(other.posed_) {}

absl::StatusOr<std::shared_ptr<Plant>> Plant::Load(uint32_t id, SharedSpecies species,
                                                   const PlantBlob& blob, int64_t hour) {
  const Start start{blob.start_hour(), blob.start_age_days(), blob.from_file()};
  std::vector<Vitals> vitals;
  RETURN_IF_ERROR(LoadRecords("vitals", blob, vitals));
  const auto is_age = [](double days) { return days >= 0 && days < 1e8; };
  if (vitals.size() != 1 || start.hour < 0 || start.hour > vitals[0].paced_since ||
      vitals[0].paced_since > hour || !is_age(start.age_days) || !is_age(vitals[0].development) ||
      !is_age(vitals[0].rooted_to) || vitals[0].pace < 0 || vitals[0].pace > 10) {
    return Damaged("a plant's age");
  }
  ASSIGN_OR_RETURN(PlantGraph graph, LoadGraph(blob, species->proto().organs_size(),
                                               species->proto().stem_styles_size()));
  auto plant = std::make_shared<Plant>(id, std::move(species), start, std::move(graph), nullptr);
  plant->vitals_ = vitals[0];
  ASSIGN_OR_RETURN(plant->grower_,
                   plant->species_->model->Load(blob, plant->DevelopmentAt(hour), plant->graph_));
  ASSIGN_OR_RETURN(plant->roots_, RootSystem::Load(blob));
  if (plant->roots_ &&
      std::max(blob.next_part_id(), blob.next_shoot_id()) > rhizomorph::kFirstRootId)
    return Damaged("a plant's ids");
  plant->AttachRoots();
  RETURN_IF_ERROR(plant->LoadPhysics(blob, hour));
  return plant;
}

void Plant::Save(PlantBlob& blob) const {
  blob.set_start_hour(start_.hour);
  blob.set_start_age_days(start_.age_days);
  blob.set_from_file(start_.from_file);
  SaveRecords("vitals", std::vector{vitals_}, blob);
  if (roots_) {
    SaveGraph(ShootGraph(), blob);
    roots_->Save(blob);
  } else {
    SaveGraph(graph_, blob);
  }
  grower_->Save(blob);
  SavePhysics(blob);
}

PlantGraph Plant::ShootGraph() const {
  PlantGraph graph = graph_;
  if (roots_) RootSystem::Detach(graph);
  return graph;
}

size_t Plant::ByteSize() const {
  size_t bytes = sizeof(*this) + grower_->ByteSize() + PhysicsBytes() +
                 (roots_ ? roots_->system().segments.capacity() * sizeof(rhizomorph::Segment) : 0);
  const auto add = [&](std::string_view, const auto& column) {
    bytes += column.capacity() * sizeof(column[0]) * (posed_ ? 2 : 1);
  };
  Nodes::Columns(graph_.nodes, add);
  Organs::Columns(graph_.organs, add);
  return bytes;
}

int64_t Plant::HourOfDevelopment(double days) const {
  const double hours = (days - vitals_.development) * kHoursPerDay / vitals_.pace;
  if (vitals_.pace == 0 || hours > 1e12) return std::numeric_limits<int64_t>::max();
  int64_t hour = vitals_.paced_since + static_cast<int64_t>(std::max(hours - 1, 0.0));
  while (DevelopmentAt(hour) < days) ++hour;
  return hour;
}

void Plant::Unsettle() {
  posed_ = nullptr;
  if (roots_) RootSystem::Detach(graph_);
}

void Plant::Settle(int64_t hour) {
  grower_->Settle(DevelopmentAt(hour), graph_);
  for (size_t row = 0; vitals_.dead != 0 && row < graph_.organs.size(); ++row) {
    if (graph_.organs.kind[row] == PartKind::kLeaf) graph_.organs.maturity[row] = 2;
  }
  AttachRoots();
}

void Plant::AttachRoots() {
  if (roots_) roots_->Attach(species_->proto().roots(), species_->root_style, graph_);
}

absl::Status Plant::Grow(int64_t hour, Surroundings around) {
  around.vigour = Vigour();
  return grower_->Advance(DevelopmentAt(hour), graph_, around);
}

absl::Status Plant::TakeLight(int64_t hour, const LightField& field, size_t index,
                              Surroundings around) {
  if (const std::optional<Vec3> probe = grower_->ShadeProbe(graph_))
    vitals_.shade = 1 - field.OpenSky(index, *probe);
  around.vigour = Vigour();
  return grower_->TakeLight(field, index, DevelopmentAt(hour), graph_, around);
}

Removed Plant::Cut(int64_t hour, std::span<const int32_t> node_rows,
                   std::span<const int32_t> organ_rows) {
  const Nodes& nodes = graph_.nodes;
  std::vector<PartId> stumps;
  for (const int32_t row : node_rows) {
    if (nodes.kind[row] == PartKind::kStem && nodes.parent[row] != kNoRow)
      stumps.push_back(nodes.id[nodes.parent[row]]);
  }
  Removed removed{static_cast<uint32_t>(nodes.size()), static_cast<uint32_t>(graph_.organs.size())};
  graph_.Remove(node_rows, organ_rows);
  removed.nodes -= nodes.size();
  removed.organs -= graph_.organs.size();
  std::erase_if(stumps, [this](PartId id) { return graph_.FindNode(id) == kNoRow; });
  if (roots_) roots_->FollowCut(species_->proto().roots(), graph_);
  Unsettle();
  grower_->AfterCut(DevelopmentAt(hour), graph_, stumps);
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
  plant->grower_->AfterChange(DevelopmentAt(hour), plant->graph_);
  plant->Settle(hour);
  return plant;
}

}  // namespace sapwood
