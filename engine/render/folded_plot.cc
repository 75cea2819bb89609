#include "engine/render/folded_plot.h"

#include <map>

#include "absl/strings/str_cat.h"
#include "engine/geometry/library.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

// A part is held once more for each further plot that it reaches over.
constexpr int64_t kMostExtraParts = 2'000'000;
constexpr int kFarthestCell = 1 << 20;

// With the shapes, and only those textures that decide where a ray stops.
Model WithoutGroups(const Model& model) {
  Model empty{.shapes = model.shapes};
  for (const Material& material : model.materials)
    empty.materials.push_back(material.cutout ? material : Material{});
  return empty;
}

Box Padded(const Box& box, float by) {
  return {box.low - Vec3{by, by, by}, box.high + Vec3{by, by, by}};
}

Box BoundsOf(const Tube& tube) {
  const Box axis{Min(tube.base.center, tube.tip.center), Max(tube.base.center, tube.tip.center)};
  return Padded(axis, 2 * Max(tube.base.radius, tube.tip.radius));
}

Box BoundsOf(const Placement& place, const Box& shape) {
  Box box;
  for (int i = 0; i < 8; ++i)
    box.Add(place.position + place.orientation * shape.corner(i) * place.scale);
  return box;
}

class Folder {
 public:
  Folder(const Model& model, const Tiling& tiling)
      : tiling_(tiling), folded_{.plants = WithoutGroups(model)} {
    for (const Shape& shape : model.shapes) shape_bounds_.push_back(shape.surface.Bounds());
  }

  absl::Status Add(const Group& group) {
    copies_.clear();
    for (const Batch& batch : group.batches) {
      for (const Tube& tube : batch.tubes) {
        RETURN_IF_ERROR(Spread(group, batch, BoundsOf(tube), [&](Vec3 shift, Batch& into) {
          Tube& moved = into.tubes.emplace_back(tube);
          moved.base.center += shift;
          moved.tip.center += shift;
        }));
      }
      for (const Placement& place : batch.placements) {
        if (shape_bounds_[place.shape].empty()) continue;
        const Box bounds = BoundsOf(place, shape_bounds_[place.shape]);
        RETURN_IF_ERROR(Spread(group, batch, bounds, [&](Vec3 shift, Batch& into) {
          into.placements.emplace_back(place).position += shift;
        }));
      }
    }
    return absl::OkStatus();
  }

  FoldedPlot Finish() { return std::move(folded_); }

 private:
  // Calls `add` for each copy of a part that lies over the true plot.
  template <typename AddPart>
  absl::Status Spread(const Group& group, const Batch& batch, const Box& part, const AddPart& add) {
    const Box bounds = Padded(part, kSeamMetres);
    folded_.bounds.Add(bounds);
    const Cell first = tiling_.CellAt(bounds.low, kFarthestCell);
    const Cell last = tiling_.CellAt(bounds.high, kFarthestCell);
    extra_parts_ += int64_t{last.x - first.x + 1} * (last.y - first.y + 1) - 1;
    if (extra_parts_ > kMostExtraParts) {
      return absl::ResourceExhaustedError(absl::StrCat(
          "the field is too dense to draw endlessly: its parts reach over the edges of its plot "
          "more than ",
          kMostExtraParts, " times. List its plants in plant_ids to draw them once"));
    }
    for (int y = first.y; y <= last.y; ++y) {
      for (int x = first.x; x <= last.x; ++x) {
        add(tiling_.Shift({-x, -y}),
            BatchFor(CopyOf(group, {-x, -y}).batches, batch.material, batch.kind));
      }
    }
    return absl::OkStatus();
  }

  Group& CopyOf(const Group& group, Cell cell) {
    std::vector<Group>& groups = folded_.plants.groups;
    const auto [entry, added] = copies_.try_emplace({cell.x, cell.y}, groups.size());
    if (added) {
      groups.push_back({.plant_id = entry->second, .graph = group.graph});
      folded_.sources.push_back({group.plant_id, cell});
    }
    return groups[entry->second];
  }

  const Tiling& tiling_;
  FoldedPlot folded_;
  std::vector<Box> shape_bounds_;
  std::map<std::pair<int, int>, uint32_t> copies_;  // Of the group in hand, by cell.
  int64_t extra_parts_ = 0;
};

}  // namespace

absl::StatusOr<FoldedPlot> Fold(const Model& model, const Tiling& tiling,
                                const IsCancelled& is_cancelled) {
  Folder folder(model, tiling);
  Model obstacles;
  for (const Group& group : model.groups) {
    RETURN_IF_ERROR(CheckCancelled(is_cancelled));
    if (group.obstacle_id == 0) {
      RETURN_IF_ERROR(folder.Add(group));
      continue;
    }
    if (obstacles.groups.empty()) obstacles = WithoutGroups(model);
    obstacles.groups.push_back(group);
  }
  FoldedPlot folded = folder.Finish();
  folded.obstacles = std::move(obstacles);
  return folded;
}

}  // namespace sapwood
