#include "engine/growth/phytomer/stalk.h"

#include "engine/environment/cone.h"
#include "engine/growth/phytomer/equations.h"

namespace sapwood::phytomer {

Stalk::Place Stalk::At(float along) const {
  const int segment = std::clamp(static_cast<int>(along * count), 0, count - 1);
  const float attach = Clamp(along * count - segment, 0, 1);
  return {segment, attach, Lerp(points[segment], points[segment + 1], attach)};
}

Stalk PlanStalk(const StalkShape& shape, Vec3 start, Quat frame, const Solids& solids) {
  Stalk stalk;
  const int count = shape.curvature == 0 && shape.taper == 1 ? 1 : shape.segments;
  stalk.step = shape.length / count;
  stalk.points[0] = start;
  for (int i = 0; i < count; ++i) {
    // The first chord of an arc has turned by half a step.
    frame = Raise(frame, shape.curvature * stalk.step * (i == 0 ? 0.5F : 1));
    const Vec3 ahead = frame * UnitZ();
    const std::optional<Vec3> direction =
        solids.Steer(stalk.points[i], ahead, stalk.step, shape.clearance, /*look_ahead=*/1);
    if (!direction) break;
    if (*direction != ahead) frame = SwingTo(frame, *direction);
    stalk.frames[i] = frame;
    stalk.points[i + 1] = stalk.points[i] + *direction * stalk.step;
    ++stalk.count;
  }
  return stalk;
}

int32_t AddStalk(Growth& growth, const Stalk& stalk, const StalkShape& shape,
                 const Phytomer& phytomer, PartKind kind, int style, float rate) {
  const auto first = static_cast<int32_t>(growth.graph.nodes.size());
  for (int i = 0; i < stalk.count; ++i) {
    const float taper = stalk.count == 1 ? 1
                                         : Lerp(1, Max(shape.taper, 0.02F),
                                                static_cast<float>(i) / (stalk.count - 1));
    Expand(growth, growth.graph.next_part_id, rate, stalk.step, shape.radius * taper);
    growth.graph.AddNode(
        {.parent = i == 0 ? growth.graph.FindNode(phytomer.id) : first + i - 1,
         .shoot = phytomer.shoot,
         .kind = kind,
         .continues = i > 0,
         .style = static_cast<uint8_t>(style),
         .birth_day = static_cast<float>(growth.now),
         .rotation = Inverse(i == 0 ? phytomer.frame : stalk.frames[i - 1]) * stalk.frames[i],
         .length = stalk.step,
         .radius = shape.radius * taper});
  }
  return first;
}

}  // namespace sapwood::phytomer
