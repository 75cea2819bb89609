#include "engine/world/plant.h"

#include "engine/plant/graph_storage.h"

namespace sapwood {

Plant::Plant(uint32_t id, SharedSpecies species, Start start, PlantGraph graph,
             std::unique_ptr<Grower> grower)
    : id_(id),
      species_(std::move(species)),
      start_(start),
      graph_(std::move(graph)),
      grower_(std::move(grower)) {}

Plant::Plant(const Plant& other)
    : Plant(other.id_, other.species_, other.start_, other.graph_, other.grower_->Clone()) {
  shade_ = other.shade_;
}

absl::StatusOr<std::shared_ptr<Plant>> Plant::Load(uint32_t id, SharedSpecies species,
                                                   const PlantBlob& blob, int64_t hour) {
  const Start start{blob.start_hour(), blob.start_age_days(), blob.from_file()};
  if (start.hour < 0 || start.hour > hour || !(start.age_days >= 0 && start.age_days < 1e8))
    return Damaged("a plant's age");
  ASSIGN_OR_RETURN(PlantGraph graph, LoadGraph(blob, species->proto().organs_size(),
                                               species->proto().stem_styles_size()));
  auto plant = std::make_shared<Plant>(id, std::move(species), start, std::move(graph), nullptr);
  ASSIGN_OR_RETURN(plant->grower_,
                   plant->species_->model->Load(blob, plant->AgeAt(hour), plant->graph_));
  plant->shade_ = blob.shade() > 0 ? Min(blob.shade(), 1) : 0;
  return plant;
}

void Plant::Save(PlantBlob& blob) const {
  blob.set_start_hour(start_.hour);
  blob.set_start_age_days(start_.age_days);
  blob.set_from_file(start_.from_file);
  blob.set_shade(shade_);
  SaveGraph(graph_, blob);
  grower_->Save(blob);
}

size_t Plant::ByteSize() const {
  size_t bytes = sizeof(*this) + grower_->ByteSize();
  const auto add = [&bytes](std::string_view, const auto& column) {
    bytes += column.capacity() * sizeof(column[0]);
  };
  Nodes::Columns(graph_.nodes, add);
  Organs::Columns(graph_.organs, add);
  return bytes;
}

int64_t Plant::HourOfAge(double age) const {
  if (age == kNever) return std::numeric_limits<int64_t>::max();
  auto hour = start_.hour + static_cast<int64_t>((age - start_.age_days) * kHoursPerDay) - 1;
  while (AgeAt(hour) < age) ++hour;
  return hour;
}

absl::Status Plant::Grow(int64_t hour, Surroundings around) {
  constexpr float kVigourInDarkness = 0.2F;
  around.vigour = Lerp(1, kVigourInDarkness, shade_);
  return grower_->Advance(AgeAt(hour), graph_, around);
}

absl::Status Plant::TakeLight(const LightField& field, size_t index, PartBudget& budget) {
  if (const std::optional<Vec3> probe = grower_->ShadeProbe(graph_))
    shade_ = 1 - field.OpenSky(index, *probe);
  return grower_->TakeLight(field, index, graph_, budget);
}

Removed Plant::Cut(int64_t hour, std::span<const int32_t> node_rows,
                   std::span<const int32_t> organ_rows) {
  const Nodes& nodes = graph_.nodes;
  std::vector<PartId> stumps;
  for (const int32_t row : node_rows) {
    if (nodes.kind[row] == PartKind::kStem && nodes.parent[row] != kNoRow)
      stumps.push_back(nodes.id[nodes.parent[row]]);
  }
  const Removed before{static_cast<uint32_t>(nodes.size()),
                       static_cast<uint32_t>(graph_.organs.size())};
  graph_.Remove(node_rows, organ_rows);
  std::erase_if(stumps, [this](PartId id) { return graph_.FindNode(id) == kNoRow; });
  grower_->AfterCut(AgeAt(hour), graph_, stumps);
  return {static_cast<uint32_t>(before.nodes - nodes.size()),
          static_cast<uint32_t>(before.organs - graph_.organs.size())};
}

absl::StatusOr<std::shared_ptr<Plant>> Plant::WithSpecies(SharedSpecies species,
                                                          int64_t hour) const {
  // Loading checks that the new species has all that the plant refers to.
  PlantBlob blob;
  Save(blob);
  ASSIGN_OR_RETURN(std::shared_ptr<Plant> plant, Load(id_, std::move(species), blob, hour));
  plant->grower_->AfterChange(AgeAt(hour), plant->graph_);
  return plant;
}

}  // namespace sapwood
