#include "engine/geometry/budget.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>

#include "engine/geometry/tubes.h"
#include "engine/organs/wilted.h"
#include "engine/organs/withered.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

// The share of a tight budget that wood may take from the organs.
constexpr double kWoodShare = 0.45;
// More organs than this would be too small to see on a card; fewer and larger ones are drawn.
constexpr float kMostOnCard = 200;
// The area of a card's organs over its own. A sparser card would vanish in mipmaps.
constexpr float kCardDensity = 0.5F;
// Makes up for the organs that hide each other on a card.
constexpr float kOverlapMakeUp = 1.4F;

int64_t Triangles(const Model& model, const std::vector<Batch>& batches) {
  int64_t count = 0;
  for (const Batch& batch : batches) count += model.TriangleCount(batch);
  return count;
}

std::vector<Batch> Joined(std::vector<Batch> first, std::vector<Batch> second) {
  std::ranges::move(second, std::back_inserter(first));
  return first;
}

// Rows in order of the wood that each carries, as seen from the side. A parent precedes its
// children.
std::vector<int32_t> ByImportance(const Nodes& nodes) {
  std::vector<float> carried(nodes.size());
  for (size_t row = nodes.size(); row-- > 0;) {
    carried[row] += nodes.length[row] * nodes.radius[row];
    if (nodes.parent[row] != kNoRow) carried[nodes.parent[row]] += carried[row];
  }
  std::vector<int32_t> rows(nodes.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::stable_sort(rows, [&](int32_t a, int32_t b) { return carried[a] > carried[b]; });
  return rows;
}

// As many of the most important segments as fit, found by bisection.
std::vector<Batch> ThinWood(const PlantView& plant, const std::vector<Library::Stem>& stems,
                            int64_t budget, const Model& model) {
  const std::vector<int32_t> rows = ByImportance(plant.graph->nodes);
  const float tolerance = 0.4F * Extent(*plant.graph) / sqrtf(Max(budget, 1));
  std::vector<Batch> best;
  size_t fits = 0;
  size_t too_many = rows.size() + 1;
  while (too_many - fits > 1 + fits / 64) {
    const size_t count = too_many > rows.size() ? rows.size() : (fits + too_many) / 2;
    std::vector<uint8_t> kept(rows.size());
    for (size_t i = 0; i < count; ++i) kept[rows[i]] = 1;
    std::vector<Batch> tubes = BuildTubes(plant, stems, Detail::kLeast, {kept, tolerance});
    const bool fitted = Triangles(model, tubes) <= budget;
    (fitted ? fits : too_many) = count;
    if (fitted) best = std::move(tubes);
  }
  return best;
}

Vec3 Middle(const Placement& organ) {
  return organ.position + organ.orientation * UnitX() * (organ.scale / 2);
}

// Cuts `organs` into `count` compact clumps of about equal number.
void Split(std::span<Placement> organs, size_t count, std::vector<std::span<Placement>>& clumps) {
  if (count == 1) return clumps.push_back(organs);
  Box box;
  for (const Placement& organ : organs) box.Add(organ.position);
  const Vec3 size = box.size();
  const Vec3 axis = size.x > Max(size.y, size.z) ? UnitX() : (size.y > size.z ? UnitY() : UnitZ());
  const size_t cut = organs.size() * (count / 2) / count;
  std::ranges::nth_element(organs, organs.begin() + cut, {}, [axis](const Placement& organ) {
    return std::pair(Dot(organ.position, axis), organ.row);
  });
  Split(organs.first(cut), count / 2, clumps);
  Split(organs.subspan(cut), count - count / 2, clumps);
}

double SquaredLengths(const Batch& batch) {
  double sum = 0;
  for (const Placement& organ : batch.placements) sum += organ.scale * organ.scale;
  return sum;
}

// The nearest power of `step`, so that like plants share a card's texture.
float Snapped(float value, float step) { return powf(step, roundf(logf(value) / logf(step))); }

int CommonestStage(const Organs& organs, const Batch& batch, const OrganForm& fresh) {
  std::array<int, kStages> counts{};
  for (const Placement& organ : batch.placements)
    ++counts[LookOf(fresh, UINT32_MAX, organs, organ.row).stage];
  return static_cast<int>(std::ranges::max_element(counts) - counts.begin());
}

// How an organ of unit length blocks light.
class Shade {
 public:
  Shade(const Surface& surface, bool solid) {
    for (size_t i = 0; i < surface.triangle_count(); ++i) {
      // Only half of a solid faces any one way.
      const Vec3 facet = surface.AreaNormal(i) * (solid ? 0.5F : 1);
      area_ += Length(facet);
      flat_area_ += fabsf(facet.z);
      facets_.emplace_back(area_, Normalized(facet));
    }
  }

  float area() const { return area_; }
  // As a card shows it: from above.
  float flat_area() const { return Max(flat_area_, 0.05F * area_); }
  // A direction that it faces, drawn by area.
  Vec3 Facing(Random random) const {
    return std::ranges::lower_bound(facets_, random.Uniform() * area_, {}, &Facet::first)->second;
  }

 private:
  using Facet = std::pair<float, Vec3>;  // The area so far, and a normal.

  float area_ = 0;
  float flat_area_ = 0;
  std::vector<Facet> facets_;
};

// A card for each clump. Together they have the organs' area and face the same ways, so the crown
// is as dense from every side.
Batch Cards(const PlantView& plant, Batch batch, Library::Organ& fresh, size_t count,
            Library& library) {
  const Organs& organs = plant.graph->organs;
  const Library::Organ& organ = library.StateOf(fresh, plant, batch.placements[0].row);
  const int stage = CommonestStage(organs, batch, *fresh.form);
  const Shade shade(organ.form->Build(Random(), stage), organ.form->translucency() == 0);
  const float area = kOverlapMakeUp * shade.area() * SquaredLengths(batch) / count;
  const float copies = kOverlapMakeUp * shade.area() / shade.flat_area() * batch.size() / count;
  const float shown = roundf(Snapped(Clamp(copies, 1, kMostOnCard), 1.3F));
  const float share =
      Snapped(Clamp(sqrtf(kCardDensity / (shown * shade.flat_area())), 0.02F, 0.9F), 1.15F);
  const uint32_t shape = library.CardOf(organ, stage, static_cast<int>(shown), share);

  std::vector<std::span<Placement>> clumps;
  Split(batch.placements, count, clumps);
  Batch cards{library.model().shapes[shape].material, batch.kind};
  for (const std::span<Placement> clump : clumps) {
    Placement card = *std::ranges::min_element(clump, {}, &Placement::row);
    card.position = {};
    for (const Placement& one : clump) card.position += Middle(one) / clump.size();
    card.orientation =
        Normalized(card.orientation * RotationBetween(UnitZ(), shade.Facing(Random(card.row))));
    card.scale = sqrtf(area / (shown * shade.flat_area())) / share;
    card.shape = shape;
    cards.placements.push_back(card);
  }
  return cards;
}

absl::StatusOr<std::vector<Batch>> AllCards(const PlantView& plant, int64_t budget,
                                            Library& library) {
  ASSIGN_OR_RETURN(const auto* prototypes, library.Organs(*plant.species, Detail::kMedium));
  ASSIGN_OR_RETURN(std::vector<Batch> batches, PlaceOrgans(plant, Detail::kMedium, library));
  // The root favours the few, such as fruit among leaves.
  const auto claim = [](const Batch& batch) { return sqrt(SquaredLengths(batch)) + 1e-9; };
  double claims = 0;
  for (const Batch& batch : batches) claims += claim(batch);
  std::ranges::stable_sort(batches, {}, claim);
  const Organs& organs = plant.graph->organs;
  int64_t left = budget / 2;
  std::vector<Batch> cards;
  for (Batch& batch : batches) {
    const int64_t count =
        std::min<int64_t>(llround(left * std::min(claim(batch) / claims, 1.0)), batch.size());
    claims = std::max(claims - claim(batch), 1e-9);
    if (count == 0) continue;
    left -= count;
    auto* organ = (*prototypes)[organs.prototype[batch.placements[0].row] % prototypes->size()];
    cards.push_back(Cards(plant, std::move(batch), *organ, count, library));
  }
  return cards;
}

}  // namespace

absl::StatusOr<std::vector<Batch>> FitBudget(const PlantView& plant, Detail finest, int64_t budget,
                                             Library& library) {
  const Model& model = library.model();
  ASSIGN_OR_RETURN(const auto* stems, library.Stems(*plant.species, WitherLevel(plant)));
  for (int level = static_cast<int>(finest); level >= 0; --level) {
    const auto detail = static_cast<Detail>(level);
    ASSIGN_OR_RETURN(std::vector<Batch> organs, PlaceOrgans(plant, detail, library));
    const int64_t left = budget - Triangles(model, organs);
    if (left < 0) continue;
    std::vector<Batch> wood = BuildTubes(plant, *stems, detail);
    if (Triangles(model, wood) <= left) return Joined(std::move(wood), std::move(organs));
    if (detail <= Detail::kLow && left >= kWoodShare * budget) {
      return Joined(ThinWood(plant, *stems, left, model), std::move(organs));
    }
  }
  std::vector<Batch> wood = ThinWood(plant, *stems, llround(kWoodShare * budget), model);
  ASSIGN_OR_RETURN(std::vector<Batch> cards,
                   AllCards(plant, budget - Triangles(model, wood), library));
  return Joined(std::move(wood), std::move(cards));
}

}  // namespace sapwood
