#include "engine/growth/rhizomorph/traced_roots.h"

#include <algorithm>

#include "proto/schema/status_macros.h"

namespace sapwood::rhizomorph {

absl::StatusOr<RootSystem> FromTracing(const TracedPlant& plant, const v1::Roots& traits,
                                       Random random, PartBudget& budget) {
  RootSystem roots(random);
  System& system = roots.system();
  const Vec3 base = plant[0].points[0];
  // What a lateral of each root can start from: its segments, or what it started from if it has
  // none.
  std::vector<std::vector<int32_t>> rows(plant.size());
  const auto end_of = [&system](int32_t row) {
    return row == kNoRow ? Vec3{} : system.segments[row].end;
  };
  for (size_t i = 0; i < plant.size(); ++i) {
    const TracedRoot& root = plant[i];
    RETURN_IF_ERROR(budget.Take(std::ssize(root.points)));
    int32_t row =
        root.parent < 0
            ? kNoRow
            : std::ranges::min(
                  rows[root.parent], {},
                  [&](int32_t other) { return Length(end_of(other) - (root.points[0] - base)); });
    for (size_t j = 0; j < root.points.size(); ++j) {
      const Vec3 step = root.points[j] - base - end_of(row);
      if (Length(step) < 2e-6F) continue;
      const float diameter =
          root.diameters.empty() ? traits.tip_diameter() : Max(root.diameters[j], 1e-6F);
      row = rows[i].empty() ? system.Branch(row, Normalized(step), diameter, 0)
                            : system.Continue(row, Normalized(step), diameter, 0);
      system.Lengthen(row, Length(step));
      system.segments[row].stripped = 1;  // It has no fine root that was not measured.
      rows[i].push_back(row);
    }
    if (rows[i].empty()) {
      rows[i] = {row};
    } else {
      system.segments[row].vertical = Normalized(root.points.back() - root.points[0]).z < -0.7F;
    }
  }
  return roots;
}

}  // namespace sapwood::rhizomorph
